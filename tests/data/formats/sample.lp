\ The model of sample.mps
Maximize
 profit: 2.5 chairs + 7 tables - 0.1 café + 10
Subject To
 wood: 3 chairs + 1250.5 tables <= 12000
 demand: chairs + tables >= 2
 blend: tables - 2 café = 0
 labour: 1 <= 0.75 chairs + 1e-3 café <= 40
Bounds
 chairs <= 30
 -inf <= café <= 4.5
Generals
 chairs
End
