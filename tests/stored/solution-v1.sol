Route #1: 2 3
Route #2: 4 5
Cost 21.20650515
Depots: 0 1
Numbering: positions
Format: cvrpmd-solution 1
