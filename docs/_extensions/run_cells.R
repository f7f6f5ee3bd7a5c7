# For executed_pages.py: runs each file in turn, and leaves what it prints and draws beside it.
local(for (file in commandArgs(trailingOnly = TRUE)) {
  stem <- sub("[.]R$", "", file)
  png(paste0(stem, "-%02d.png"), width = 800, height = 520, res = 100)
  capture.output(invisible(source(file, print.eval = TRUE, encoding = "UTF-8")),
                 file = paste0(stem, ".txt"))
  invisible(dev.off())
})
