extends: table4
title: Paired tests of PCR, MPCR and GPCR
table: 5
layout: {kind: tests, figure: differences}
