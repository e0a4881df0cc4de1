"""Slow, plain versions of the statistics, which share no code with the package."""

import numpy as np
import pandas as pd
from scipy import stats


def fit(columns, y):
    design = np.column_stack(columns)
    coefficients, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-11)
    return coefficients, np.sum((y - design @ coefficients) ** 2), rank


def filled(values):
    return np.where(np.isnan(values), np.nanmean(values), values)


def regression(dosages, y, covariates=(), model="linear", interaction=None):
    """The p-value and the slope of one pair, from two nested least-squares fits."""
    null = [np.ones(len(y)), *(c - c.mean() for c in covariates)]
    if model == "anova":
        missing = np.isnan(dosages)
        terms = [filled(np.where(missing, np.nan, np.rint(dosages) == level)) for level in (1, 2)]
    elif model == "interaction":
        null, terms = [*null, filled(dosages)], [filled(dosages) * interaction]
    else:
        terms = [filled(dosages)]
    y = y - y.mean()
    _, null_rss, null_rank = fit(null, y)
    coefficients, rss, rank = fit(null + terms, y)
    if rank == null_rank:
        return 1.0, np.nan
    df = rank - null_rank, len(y) - rank
    return stats.f.sf((null_rss - rss) / df[0] / (rss / df[1]), *df), coefficients[-1]


def distance(pos, start, end):
    return max(start + 1 - pos, pos - end, 0)


def all_pairs(study, window=None, maf=0.05, **model):
    """Every pair of a `tests.studies.Study` that passes the filters."""
    rows = []
    for site, dosages in zip(study.sites.itertuples(), study.dosages, strict=True):
        af = np.nanmean(dosages) / 2
        for gene, y in zip(study.genes.itertuples(), study.values, strict=True):
            gap = distance(site.pos, gene.start, gene.end)
            is_near = site.chrom == gene.chrom and (window is None or gap <= window)
            varies = np.nanmin(dosages) < np.nanmax(dosages)
            if is_near and varies and min(af, 1 - af) >= maf - 1e-12:
                p, slope = regression(dosages, y, study.covariates, **model)
                rows.append((gene.id, site.id, site.chrom, site.pos, gap, af, p, slope))
    names = [
        "phenotype_id",
        "variant_id",
        "chrom",
        "pos",
        "distance",
        "af",
        "pval_nominal",
        "slope",
    ]
    return pd.DataFrame(rows, columns=names)


def step_up(pvalues, thresholds_at):
    """The rejections at the largest R for which `thresholds_at(R)` rejects at least R."""
    for count in range(len(pvalues), 0, -1):
        if (rejected := pvalues <= thresholds_at(count)).sum() >= count:
            return rejected
    return np.zeros(len(pvalues), bool)
