# Bioconductor's IHW on p-values stored below a cutoff: stored_ihw.R PAIRS TESTS ALPHA
suppressMessages(library(IHW))
arguments <- commandArgs(trailingOnly = TRUE)
pairs <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), ncol = 3)
tests <- as.matrix(read.csv(arguments[2], row.names = 1))
bins <- factor(pairs[, 2], levels = rownames(tests))
seconds <- system.time(
  result <- ihw(pairs[, 1], bins, as.numeric(arguments[3]), covariate_type = "ordinal",
                folds = as.integer(pairs[, 3]), m_groups = tests, lambdas = 2000)
)[["elapsed"]]
cat(seconds, rejections(result), "\n")
