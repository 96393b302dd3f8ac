"""Small tables as users have them. A slash between spaces is a line break."""

KM = ",A,B,C,D,E / A,0,4,9,7,3 / B,4,0,5,11,8 / C,9,5,0,6,10 / D,7,11,6,0,2 / E,3,8,10,2,0"
TOLL = ",A,B,C,D,E / A,0,9,1,2,8 / B,9,0,7,1,2 / C,1,7,0,6,3 / D,2,1,6,0,9 / E,8,2,3,9,0"
NET = "from,to,km,toll / A,B,4,1 / B,D,5,3 / A,C,7,0 / C,D,6,1 / B,C,2,2 / A,D,20,0"
SPUR = "from,to,km / A,B,4 / B,C,5 / C,A,6 / C,D,2"
Q = ",a,b,c,d / a,-3,4,2,0 / b,0,-2,1,0 / c,0,0,-4,-3 / d,0,0,0,1"
D4 = ",L1,L2,L3,L4 / L1,0,2,5,9 / L2,2,0,3,7 / L3,5,3,0,1 / L4,9,7,1,0"
D5 = ",L1,L2,L3,L4,L5 / L1,0,2,5,9,4 / L2,2,0,3,7,6 / L3,5,3,0,1,8 / L4,9,7,1,0,10 / L5,4,6,8,10,0"
FLOW = ",saw,drill,paint,pack / saw,0,5,1,0 / drill,0,0,3,0 / paint,0,0,0,2 / pack,0,0,0,0"


def below(matrix, cell):
    """A labelled matrix with `cell` everywhere below its diagonal."""
    rows = [row.split(",") for row in matrix.split(" / ")]
    return " / ".join(
        ",".join([row[0], *[cell] * (at - 1), *row[max(at, 1) :]]) for at, row in enumerate(rows)
    )
