Sensor line: a driver, 50 cable sections, a surge protector and an input filter
* A step goes in at node in; t50 is the time that node out takes to reach half of it.
Vstep in 0 PULSE(0 1 0 1n 1n 1 2)

* Driver
Rdriver in 1 {{Rdriver}}k
Cdriver 1 0 {{Cdriver}}p

* Cable sections 1 to 10
R1 1 2 {{R1}}
C1 2 0 {{C1}}p
R2 2 3 {{R2}}
C2 3 0 {{C2}}p
R3 3 4 {{R3}}
C3 4 0 {{C3}}p
R4 4 5 {{R4}}
C4 5 0 {{C4}}p
R5 5 6 {{R5}}
C5 6 0 {{C5}}p
R6 6 7 {{R6}}
C6 7 0 {{C6}}p
R7 7 8 {{R7}}
C7 8 0 {{C7}}p
R8 8 9 {{R8}}
C8 9 0 {{C8}}p
R9 9 10 {{R9}}
C9 10 0 {{C9}}p
R10 10 11 {{R10}}
C10 11 0 {{C10}}p

* Cable sections 11 to 20
R11 11 12 {{R11}}
C11 12 0 {{C11}}p
R12 12 13 {{R12}}
C12 13 0 {{C12}}p
R13 13 14 {{R13}}
C13 14 0 {{C13}}p
R14 14 15 {{R14}}
C14 15 0 {{C14}}p
R15 15 16 {{R15}}
C15 16 0 {{C15}}p
R16 16 17 {{R16}}
C16 17 0 {{C16}}p
R17 17 18 {{R17}}k
C17 18 0 {{C17}}p
R18 18 19 {{R18}}
C18 19 0 {{C18}}p
R19 19 20 {{R19}}
C19 20 0 {{C19}}p
R20 20 21 {{R20}}
C20 21 0 {{C20}}p

* Cable sections 21 to 30
R21 21 22 {{R21}}
C21 22 0 {{C21}}p
R22 22 23 {{R22}}
C22 23 0 {{C22}}p
R23 23 24 {{R23}}
C23 24 0 {{C23}}p
R24 24 25 {{R24}}
C24 25 0 {{C24}}p
R25 25 26 {{R25}}
C25 26 0 {{C25}}p
R26 26 27 {{R26}}
C26 27 0 {{C26}}p
R27 27 28 {{R27}}
C27 28 0 {{C27}}p
R28 28 29 {{R28}}
C28 29 0 {{C28}}p
R29 29 30 {{R29}}
C29 30 0 {{C29}}p
R30 30 31 {{R30}}
C30 31 0 {{C30}}p

* Cable sections 31 to 40
R31 31 32 {{R31}}
C31 32 0 {{C31}}p
R32 32 33 {{R32}}
C32 33 0 {{C32}}p
R33 33 34 {{R33}}
C33 34 0 {{C33}}p
R34 34 35 {{R34}}
C34 35 0 {{C34}}p
R35 35 36 {{R35}}
C35 36 0 {{C35}}p
R36 36 37 {{R36}}
C36 37 0 {{C36}}p
R37 37 38 {{R37}}
C37 38 0 {{C37}}p
R38 38 39 {{R38}}
C38 39 0 {{C38}}n
R39 39 40 {{R39}}
C39 40 0 {{C39}}p
R40 40 41 {{R40}}
C40 41 0 {{C40}}p

* Cable sections 41 to 50
R41 41 42 {{R41}}
C41 42 0 {{C41}}p
R42 42 43 {{R42}}
C42 43 0 {{C42}}p
R43 43 44 {{R43}}
C43 44 0 {{C43}}p
R44 44 45 {{R44}}
C44 45 0 {{C44}}p
R45 45 46 {{R45}}
C45 46 0 {{C45}}p
R46 46 47 {{R46}}
C46 47 0 {{C46}}p
R47 47 48 {{R47}}
C47 48 0 {{C47}}p
R48 48 49 {{R48}}
C48 49 0 {{C48}}p
R49 49 50 {{R49}}
C49 50 0 {{C49}}p
R50 50 51 {{R50}}
C50 51 0 {{C50}}p

* Surge protector and input filter
Rsurge 51 52 {{Rsurge}}
Csurge 52 0 {{Csurge}}p
Rfilter 52 out {{Rfilter}}k
Cfilter out 0 {{Cfilter}}n

.tran 2u 4m
.meas tran t50 WHEN v(out)=0.5 RISE=1
.end
