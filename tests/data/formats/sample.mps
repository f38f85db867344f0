NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 G  demand
 E  blend
 L  labour
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    profit             2.5   wood                 3
    chairs    demand               1   labour            0.75
    MARKER    'MARKER'                 'INTEND'
    tables    profit               7   wood            1250.5
    tables    demand               1   blend                1
    café      profit            -0.1   blend               -2
    café      labour            1e-3
RHS
    RHS       profit             -10   wood             12000
    RHS       demand               2   labour              40
RANGES
    RNG       labour              39
BOUNDS
 UP BND       chairs              30
 MI BND       café
 UP BND       café               4.5
ENDATA
