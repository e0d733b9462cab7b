# The release that wrote format 1 made store/ and each CSV by `simstudy run sweep` with these keys.
sweep: n=14 p=4 m=2 methods=pcr,mpcr,gpcr_h,pls replicates=8
ridge: design=multivariate methods=mgr_single,mgr_cp_printed replicates=30
corrected: design=multivariate methods=mgr_cp replicates=30
fixed_group: design=fixed_group replicates=8
own_method: n=14 p=4 m=2 methods=own.py:shrunk shrunk.factor=0.8 metrics=risk,own.py:size replicates=30
own_design: design=own.py:sample n=5,10 methods=own.py:mean metrics=bias,empirical_se,coverage replicates=15
