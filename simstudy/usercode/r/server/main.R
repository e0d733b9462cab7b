# Answer Python's requests until it closes the pipe. All of this lives outside the global
# environment, which belongs to the user's file, and sees only base R.
(function() {
  server <- new.env(parent = baseenv())
  server$script <- environment()  # a script finds its own path as sys.frame(1)$ofile
  server$pipes <- Sys.getenv(c("SIMSTUDY_R_REQUESTS", "SIMSTUDY_R_REPLIES"))
  folder <- Sys.getenv("SIMSTUDY_R_SERVER")
  if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
  parts <- c("values", "observe", "versions", "state", "statements", "units", "calls")
  for (part in c(parts, "columns", "predict", "serve")) {
    eval(parse(file.path(folder, paste0(part, ".R")), keep.source = FALSE), server)
  }
  server$serve()
})()
