format: 1
data:
  analysts: {keep_rows: [Retest]}
exclusions: [{data: days, where: {Day: day-2.csv, Lot: K3, Replicate: Rep 2}, reason: Vial cracked}]
