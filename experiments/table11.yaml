extends: table10
title: Paired tests of PCR, MPCR and GPCR-h with few rows
table: 11
layout: {kind: tests, figure: differences}
