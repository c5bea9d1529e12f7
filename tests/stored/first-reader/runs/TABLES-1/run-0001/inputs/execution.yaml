format: 1
exclusions: [{data: excluded, where: {Assay: 9}, reason: Spilt}]
