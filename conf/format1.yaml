# What it takes to recognise built-in code in a store of format 1, whose keys were hashes of source
# files. The hashes are those of the last release that wrote that format, and never change.
#
# Each entry goes by the name of today's function or class, so one that is renamed is renamed here.
# Its stored fits count while its revision is in `revisions` (by default 1 alone), and its options
# match none of `corrected`. In a cell that matches one of `doubted`, they need a spot check.
harness: ["e10808d43975dc400731053386849f86", "8470cc1b20e922f65047af2c20d1afe1"]

designs:
  Observed:
    hash: "2d1c4d6f4a38e22573f75c58a916f99f"
    required: [data]
    defaults: {standardize: true, m: 3, pattern: ones, sigma: 1, df: .inf}
  FixedGroup:
    hash: "5982e9153939f5a37d21d4c180b40d3b"
    required: []
    defaults: {n: 30, p: 15, m: 3, w: 5, r: 3, rho: 0, correlation: ar1, factors: 3, pattern: ones,
               sigma: 1, df: .inf}
  Linear:
    hash: "f9f84f567f24ce8f9d520150dba718e5"
    required: []
    defaults: {n: 30, p: 15, m: 3, rho: 0, correlation: ar1, factors: 3, pattern: ones, sigma: 1,
               df: .inf}
  Multivariate:
    hash: "ceddf278f45fe8b6788edd10f910720d"
    required: []
    defaults: {k: 10, kappa: 5, delta: 1, rho_y: 0.2, rho_x: 0.2, n: 30, p: 6, fixed_x: false}

methods:
  gpcr: {hash: "010de49b03dba059e2dc0a2cc4b3b1d5"}
  gpcr_h: {hash: "4ab4036ac91743c5fc03bf1ed13ab2b9"}
  KernelPCR: {hash: "59ac1125618c1c8d1f59ffc7e754c32b"}
  mgpcr: {hash: "d90a43765ca540d891699738d4ad4e2d"}
  mgr:
    hash: "4439430a721eca9e0cd19ca92cfb59cd"
    revisions: [1, 2]
    corrected:  # null stands for an option left at its default
      - {rule: [published, null], repetitions: [cp, mcp]}
  mpcr: {hash: "15288e3acbf5d77e5fc73624ea641f06"}
  mpcr_fixed: {hash: "04b050c22fe05ced403a2f57d7884247"}
  pcr: {hash: "27f3db41485a18c3174e63a0bc987ab8"}
  # Revision 2 of these differs only where the sizes of the columns are a million times apart.
  OLS: &scale_free
    hash: "e7c74db686159b55f393c5d5b8c8797d"
    revisions: [1, 2]
    doubted: [{standardize: [false]}]
  Ridge: {<<: *scale_free, hash: "c9b5576c08c1075c81e79eb05a3dc575"}
  PLS: {<<: *scale_free, hash: "dc236eb8d92c951d110206b94ee8f6b4"}
  CSR: {<<: *scale_free, hash: "0caf9b39aac3bddf6bd02b852cc3e824"}
  SupervisedPCR: {<<: *scale_free, hash: "76edaf72dd293a2416314eaef1f3b2a6"}

# A user's method with one of these among its ingredients is refitted: the correction moves only
# some replicates, so a spot check could miss it.
beyond_a_spot_check: [simstudy's mgr_cp, simstudy's mgr_mcp]

metrics:
  pmse: {hash: "40b4494708cf43c9aa2bbe473693f62d"}
  risk: {hash: "2922d40cca5dbfe170e3ad4c6cde7991"}
  recall: {hash: "072dfd31a9b6ae696b03528a8b3c1003"}
  selects: {hash: "d393974d34e16d813623077298e1d658"}
  precision: {hash: "ad2cae025956d732e28b7d09c554f559"}
  output: {hash: "03b0c62a84fc33a2924e6ea62d06cd5f"}
  optimism: {hash: "0135736346dfe0e5655f95a3df9b7821"}
  relative_pmse: {hash: "864f1469c0eea09b8bd55c3a27a37233"}
  error: {hash: "b4984dcb008a68b22153242893f828f0"}
  # Revision 2 of these counts a None as no result, where 1 counted a 0. Only a user's method
  # gives what they read, so they always have a spot check.
  covers: {hash: "456003055b65155d2ac1b46adf4f25bc", revisions: [1, 2]}
  rejects: {hash: "34ec33c11a5be0adf101f090f2bc6365", revisions: [1, 2]}
