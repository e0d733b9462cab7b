extends: table6
title: Paired tests of GPCR-h beside PCR, MPCR and GPCR
table: 7
layout: {kind: tests, figure: differences, intervals: false}
published: {differences_from: [6]}  # the table prints only p-values
