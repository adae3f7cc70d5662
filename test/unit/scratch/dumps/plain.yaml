- model: museum.room
  pk: 1
  fields:
    wing: east
    number: 1
- model: museum.room
  pk: 2
  fields:
    wing: 'no'
    number: 1
- model: museum.exhibit
  pk: 1
  fields:
    title: Émile's <vase> & co
    room: 2
    insured: '1200.50'
    weight: 2.0
    on_loan: true
    made: 1889-05-06
    arrived: 2024-10-27 00:30:00.250000+00:00
    lit_from: '10:30:00'
    tour: 1 00:05:00
    tag: 00000000-0000-0000-0000-000000000007
    facts:
      size:
      - 1
      - 2.5
      note: null
    scan: AP8=
    toured:
    - 1
    - 2
- model: museum.exhibit
  pk: 2
  fields:
    title: '007'
    room: null
    insured: null
    weight: null
    on_loan: false
    made: null
    arrived: null
    lit_from: null
    tour: null
    tag: null
    facts: null
    scan: null
    toured: []
- model: museum.painting
  pk: 2
  fields:
    framed: false
