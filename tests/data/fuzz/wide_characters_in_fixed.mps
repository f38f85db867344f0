* MARKER integers are relaxed; one with no BOUNDS entry lies between 0 and 1.
NAME       ÿÿ~þC8ŠÀRS
ROWS
 NCOST
 L  ACAP
 L  BCAP
 L  CCAP
COLUMNS
    M1 &      'MARKER'                 'INTORG'
    A         COST                -2   ACAP                 2
    B Â¿Ã        COST            5
    RHS       CCAP                 3
bOUNDS
 UP BND       A            9
ENDATA
