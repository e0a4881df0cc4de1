"""Opens genotypes in whichever format they come."""

from pathlib import Path

from ihw_qtl.formats.streams import first_bytes
from ihw_qtl.formats.variants import GenotypeFile


def open_genotypes(path: Path, positions_only: bool = False) -> GenotypeFile:
    # Each reader is imported when needed, since every job pays for what it imports.
    if positions_only:
        from ihw_qtl.formats.variant_positions import VariantPositionFile

        return VariantPositionFile(path)
    if path.suffix in (".bed", ".pgen") or first_bytes(path, 2) == b"\x6c\x1b":
        from ihw_qtl.formats.plink import PlinkFile

        return PlinkFile(path)
    from ihw_qtl.formats.vcf import VcfFile

    return VcfFile(path)
