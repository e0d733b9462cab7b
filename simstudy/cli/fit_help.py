"""The help of `simstudy fit`, apart from the command so that it prints at once."""

HELP = """\
usage: simstudy fit FILE response=NAME[,NAME] method=ID[,ID] [key=value ...]

Fit regressions to a CSV, text or .xlsx file and compare their errors. Each is
validated on the same folds, with its tuning and selection redone in every fold.

methods:
  ols ridge pcr pls csr supervised_pcr kernel_pcr
  mpcr mpcr_cv gpcr gpcr_h gpcr_h_optional mgpcr
  mgr_cp mgr_mcp mgr_single mgr_double mgr_cp_printed mgr_mcp_printed
  mgr_cp_minimum mgr_mcp_minimum

columns (any letter case; FIRST:LAST is a range; quote names that have spaces):
  response=NAMES      what to predict
  predictors=NAMES    what to predict from (default: all the other columns)
  exclude=NAMES       columns to leave out
  label=NAME|none     the column that names the rows (default: the first text)
  missing=drop        leave out rows with missing values, and count them

validation and output:
  folds=N|loo|none    the folds of the validation (default: 10)
  split=blocks        folds of consecutive rows, for rows like their neighbours
  seed=N              of the random folds (default: 0)
  predict=FILE        predict its rows; columns are matched by name
  out=FOLDER          write CSV, LaTeX and plots there
  top=N|all           predictors to show in tables (default: 20)

options of methods (KEY= for every method that has it, ID.KEY= for one):
  scale=true          scale the predictors to unit variance
  n_components=N      fix the number of components; max_components= bounds it
  max_columns=N       bound each group, and so the time, of mpcr to mgpcr
  groups=NAMES        a group of mgpcr; repeat the key for each group
  ranks=N[,N]         the number of components of each such group
  and any other parameter of the class in simstudy.estimators

reading (found from the file unless given; predict.KEY= for the second file):
  encoding=cp1251  delimiter=tab  decimal=comma  sheet=NAME
  header=ROW|none  skip=ROW[,ROW]

examples:
  simstudy fit wheat.csv response=protein method=pls
  simstudy fit nir.csv response=octane method=pcr,pls,gpcr_h max_columns=10
  simstudy fit a.xlsx "response=Yield (t/ha)" method=ridge exclude=plot
  simstudy fit old.csv response=y method=pls predict=new.csv out=results/y
"""
