"""For other Snakefiles: `include: SNAKEFILE`, or `snakefile: SNAKEFILE` in a `module`."""

from ihw_qtl.paths import shipped

SNAKEFILE = str(shipped("workflow") / "Snakefile")
