"""The regions in which pairs are tested, with their variants and phenotypes."""

from collections.abc import Iterator
from dataclasses import dataclass

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.genome.folds import Region
from ihw_qtl.store.genotypes import ChromosomeGenotypes, Genotypes
from ihw_qtl.store.study import RegionPhenotypes, Study

_BLOCK_DOSAGES = 2**22


@dataclass(frozen=True)
class TestedRegion:
    index: int
    region: Region
    genotypes: ChromosomeGenotypes
    variants: range  # in the chromosome's table
    phenotypes: RegionPhenotypes

    @property
    def pos(self) -> Ints:
        return self.genotypes.pos[self.variants.start : self.variants.stop]

    @property
    def af(self) -> Floats:
        return self.genotypes.af[self.variants.start : self.variants.stop]


def tested_region(study: Study, genotypes: Genotypes, index: int) -> TestedRegion:
    region = study.regions[index]
    chromosome = genotypes[region.chrom]
    variants = region.span(chromosome.pos)
    return TestedRegion(index, region, chromosome, variants, study.phenotypes_in(index))


def tested_regions(
    study: Study, genotypes: Genotypes, fold: str | None = None
) -> Iterator[TestedRegion]:
    """The regions on chromosomes with variants, of one fold or of all."""
    for index, region in enumerate(study.regions):
        if region.chrom in genotypes and fold in (None, region.fold):
            yield tested_region(study, genotypes, index)


def block_size(samples: int) -> int:
    """Variants are always processed in these blocks, so rounding does not depend on chunks."""
    return min(max(_BLOCK_DOSAGES // max(samples, 1) // 64, 1) * 64, 1024)
