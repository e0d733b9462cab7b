"""The text of --help."""

from simstudy.cli import summarize

OVERVIEW = """\
simstudy regenerates the simulation tables of statistics papers, and says
whether each published figure holds.

Usage: simstudy COMMAND [ARGUMENT ...] [key=value ...]

  run        regenerate a table, sweep a grid, or add your own method
  list       name the experiments, methods, designs and metrics
  show       print a study's configuration and how many fits are missing
  replay     rebuild one replicate, with the full traceback of a failure
  report     write one HTML page for everything in results/
  new        write a small working study to edit
  fit        fit the estimators to your own data
  summarize  measure replicates that were computed elsewhere
  store      list, merge or prune the stored replicates

Examples:
  simstudy run table4
  simstudy run sweep n=30,60 p=10,15 m=3,8
  simstudy run table4 add=sklearn.linear_model:LassoCV

`simstudy COMMAND --help` says more, and `simstudy --version` gives the version."""

VERBS = {
    "run": """
Usage: simstudy run EXPERIMENT [EXPERIMENT ...] [key=value ...]

An experiment is a name from `simstudy list`, `all`, or a YAML file. Only the
fits that the store lacks are computed.

  PARAMETER=a,b       any parameter of the design; a list or range is swept
  methods=a,b         these methods in place of the experiment's
  add=a,b             more methods: id, file.py:name, file.R:name, module:name
  METHOD.OPTION=a,b   set or sweep an option of a method
  metrics=a,b         what to measure; the first is the main metric
  design=NAME         another design, with its own grid, methods and metrics
  replicates=N        replicates in each cell
  precision=SE        add replicates until the main metric's errors are this
  max_replicates=N    the cap for precision (100000)
  seed=N              the seed of all draws (0)
  time_limit=SECONDS  a fit that takes longer is recorded as failed
  jobs=N              worker processes (the usable cores)
  engine=local|dask   where fits run; engine.address=... names a scheduler
  out=FOLDER          where to write (results/NAME, or under results/runs/)
  store=FOLDER        the stored replicates (results/store)
  strict=true         exit with 1 if a published figure differs
  verify=false        do not spot-check stored fits, designs and methods
  confirm=false       do not draw more replicates to settle a verdict
  keep=BYTES          the most to store of what one fit returned (8192)
  share=I/N           compute part I of N and no tables, as in a job array

Hydra's +key=, ++key=, ~key, null, ${...} and --multirun work, and --cfg job
is `simstudy show`.

Examples:
  simstudy run table4 table5
  simstudy run table4 replicates=200 seed=7
  simstudy run sweep n=30,60 p=10,15 m=3,8 methods=pcr,mpcr metrics=risk
  simstudy run sweep m=3 'rho=range(0,0.9,0.3)' precision=0.02
  simstudy run table4 add=my_methods.py:lasso lasso.alpha=0.01,0.1
""",
    "list": """
Usage: simstudy list [experiments | methods | designs | metrics]

Examples:
  simstudy list
  simstudy list methods
""",
    "show": """
Usage: simstudy show EXPERIMENT [EXPERIMENT ...] [key=value ...]

Print, as YAML, what `simstudy run` would do with the same words: the resolved
configuration, the size of the job, and the fits still missing from the store,
with the reason if stored ones cannot be used.

Examples:
  simstudy show table4
  simstudy show sweep n=30,60 replicates=5000
""",
    "replay": """
Usage: simstudy replay EXPERIMENT [key=value ...] method=NAME replicate=N

Rebuild one replicate in the foreground. Give the keys of the run, with one
value for each swept parameter. Replicates count from 0. If the method fails,
its full traceback is shown and the exit status is 1.

  save=FILE   write the replicate's data to a new .npz, .csv or .rds file

Examples:
  simstudy replay table4 m=3 method=gpcr replicate=417
  simstudy replay table4 m=8 method=pcr replicate=0 save=draw.csv
""",
    "report": """
Usage: simstudy report [FOLDER ...] [out=FILE]

Write one self-contained HTML page for the results in the folders, or in
results/. The page is report.html in the first of them, unless out= is given.

Examples:
  simstudy report
  simstudy report results/table4 results/table5 out=for_coauthor.html
""",
    "new": """
Usage: simstudy new FOLDER [language=R]

Write a small working study into a new folder: a YAML file, a design, methods,
a metric, and figures to compare with.

  language=R   write the design and the methods in R

Examples:
  simstudy new my_study
  simstudy run my_study/my_study.yaml
""",
    "fit": """
Usage: simstudy fit FILE response=NAME[,NAME] method=ID[,ID] [key=value ...]

Fit regressions to a CSV, text or .xlsx file and compare their errors. Each is
validated on the same folds, with its tuning and selection redone in every fold.

Methods:
  ols ridge pcr pls csr supervised_pcr kernel_pcr
  mpcr mpcr_cv gpcr gpcr_h gpcr_h_optional mgpcr
  mgr_cp mgr_mcp mgr_single mgr_double mgr_cp_printed mgr_mcp_printed
  mgr_cp_minimum mgr_mcp_minimum

Columns (any letter case; FIRST:LAST is a range; quote names that have spaces):
  response=NAMES      what to predict
  predictors=NAMES    what to predict from (default: all the other columns)
  exclude=NAMES       columns to leave out
  label=NAME|none     the column that names the rows (default: distinct text)
  missing=drop        leave out rows with missing values, and count them

Validation and output:
  folds=N|loo|none    the folds of the validation (default: 10)
  group=NAME          the column that marks repeats; a group stays in one fold
  split=blocks        folds of consecutive rows, for rows like their neighbours
  seed=N              of the random folds (default: 0)
  predict=FILE        predict its rows; columns are matched by name
  out=FOLDER          write CSV, LaTeX and plots there
  top=N|all           predictors to show in tables (default: 20)

Options of methods (KEY= for every method that has it, ID.KEY= for one):
  scale=true          scale the predictors to unit variance
  n_components=N      fix the number of components; max_components= bounds it
  max_columns=N       bound each group, and so the time, of mpcr to mgpcr
  groups=NAMES        a group of mgpcr's columns; repeat the key for each group
  ranks=N[,N]         the number of components of each such group
  and any other parameter of the class in simstudy.estimators

Reading (found from the file unless given; predict.KEY= for the second file):
  encoding=cp1251  delimiter=tab  decimal=comma  sheet=NAME
  header=ROW|none  skip=ROW[,ROW]

Examples:
  simstudy fit wheat.csv response=protein method=pls
  simstudy fit nir.csv response=octane method=pcr,pls,gpcr_h max_columns=10
  simstudy fit a.xlsx "response=Yield (t/ha)" method=ridge exclude=plot
  simstudy fit old.csv response=y method=pls predict=new.csv out=results/y
""",
    "summarize": summarize.HELP,
    "store": """
Usage: simstudy store [list] [store=FOLDER]
       simstudy store merge OTHER [OTHER ...] [store=FOLDER]
       simstudy store prune [key=value ...] [store=FOLDER]

list shows what is stored and its size. merge copies in what the other stores
add. prune removes damaged and half-written files, and the replicates that
match all of these keys, if any is given:

  design=NAME  method=NAME  seed=N  code=FINGERPRINT (as list shows it)
  older_than=DAYS   not added to for this long
  superseded=true   made by code that has changed since, or held twice
  all=true          everything
  dry_run=true      only say what would be removed

Examples:
  simstudy store
  simstudy store merge from_cluster/store
  simstudy store prune method=LassoCV older_than=30
""",
}
