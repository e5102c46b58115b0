# Southern elephant seals at Marion Island, with two flipper tags and no other mark (Christian, Oosthuizen,
# Bester and de Bruyn, doi:10.5281/zenodo.10512979). The column tagloc is the tags' position.
data:
  histories: females.csv
  released_as_pups: true
  occasions:
    codes:
      "15": {seen: false}
      "7": {tags: 1}
      "8": {tags: 2}
      "[1359]": {status: 3, tags: 1}
      "1[13]": {status: 3, tags: 1}
      "[246]": {status: 3, tags: 2}
      "1[024]": {status: 3, tags: 2}
age_classes: [3, 15]
models:
  ageing_tags:
    effects: {survival: pup, tag_loss: newly_tagged + tag_age + C(tagloc)}
reports:
  main: {models: [ageing_tags]}
