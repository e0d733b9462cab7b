from simstudy.report.progress import Progress as Progress
