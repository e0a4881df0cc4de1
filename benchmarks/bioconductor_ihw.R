# Runs Bioconductor's IHW for benchmarks/library.py. Standard input has one job a line; a job's
# file holds doubles, column after column: p-value and covariate, or p-value, bin and fold.
suppressMessages(library(IHW))

jobs <- read.delim(file("stdin"), colClasses = c(tv = "character"))
cat("discoveries\twall\tcpu\n")
for (job in split(jobs, seq_len(nrow(jobs)))) {
  columns <- matrix(readBin(job$path, "double", file.size(job$path) / 8), nrow = job$tests)
  binned <- ncol(columns) == 3
  arguments <- list(
    columns[, 1],
    if (binned) factor(columns[, 2]) else columns[, 2],
    alpha = job$alpha,
    folds = if (binned) as.integer(columns[, 3]),
    covariate_type = job$covariate_type,
    lambdas = if (job$tv == "auto") "auto" else as.numeric(job$tv)
  )
  time <- system.time(result <- suppressMessages(do.call(ihw, arguments)))
  cat(rejections(result), time[["elapsed"]], time[["user.self"]] + time[["sys.self"]], sep = "\t")
  cat("\n")
}
