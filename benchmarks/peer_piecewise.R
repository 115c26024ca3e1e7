# Times geometricMVE's piecewise-linear fit: 11 even angles, shape 2, penalty 1, supremum (1, 1).
# Usage: Rscript peer_piecewise.R exceedances.csv out.csv
suppressMessages(library(geometricMVE))
arguments <- commandArgs(trailingOnly = TRUE)
everything <- read.csv(arguments[1])

results <- NULL
for (name in unique(everything$sample)) {
  rows <- everything[everything$sample == name, ]
  clock <- system.time(capture.output(fit <- fit.geometric.pwl(
    r = rows$r, w = cbind(rows$w1, rows$w2), r0w = rows$threshold, thresh.fit = NULL,
    locs = seq(0, 1, length.out = 11), fixshape = TRUE, pen.const = 1, bound.fit = TRUE
  )))
  seconds <- clock[["user.self"]] + clock[["sys.self"]]
  results <- rbind(results, data.frame(sample = name, seconds = seconds, radii = paste(fit$mle, collapse = " ")))
}
write.csv(results, arguments[2], row.names = FALSE)
