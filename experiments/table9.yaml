extends: table8
title: Paired tests of PCR, MPCR and GPCR-h with many rows
table: 9
layout: {kind: tests, figure: differences}
