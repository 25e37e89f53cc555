[TITLE]
A small town's storm sewer, whose pipe below the market square is too narrow

[OPTIONS]
;;Option      Value
;;----------- -----------
FLOW_UNITS    CMS
INFILTRATION  GREEN_AMPT
FLOW_ROUTING  DYNWAVE
START_DATE    07/01/2024
START_TIME    00:00:00
END_DATE      07/01/2024
END_TIME      02:30:00
REPORT_STEP   00:05:00
WET_STEP      00:00:30
DRY_STEP      00:05:00
ROUTING_STEP  0:00:02

[RAINGAGES]
;;Name     Format     Interval   SCF        Source
;;-------- ---------- ---------- ---------- ----------------------
Gauge      INTENSITY  0:15       1.0        TIMESERIES Cloudburst

[SUBCATCHMENTS]
;;Name     Rain Gage  Outlet     Area       %Imperv    Width      %Slope     CurbLen
;;-------- ---------- ---------- ---------- ---------- ---------- ---------- ----------
S1         Gauge      Hilltop    1.1        {{S1.%Imperv}}         {{S1.Width}}         0.8        0
S2         Gauge      School     1.6        {{S2.%Imperv}}         {{S2.Width}}        1.7        0
S3         Gauge      Orchard    0.7        {{S3.%Imperv}}         {{S3.Width}}         2.2        0
S4         Gauge      Church     3.4        {{S4.%Imperv}}         {{S4.Width}}        1.0        0
S5         Gauge      Mill       1.2        {{S5.%Imperv}}         {{S5.Width}}         2.1        0
S6         Gauge      Bakery     2.9        {{S6.%Imperv}}         {{S6.Width}}        2.1        0
S7         Gauge      Market     3.8        {{S7.%Imperv}}         {{S7.Width}}        2.2        0
S8         Gauge      Station    1.9        {{S8.%Imperv}}         {{S8.Width}}        0.6        0
S9         Gauge      Depot      1.7        {{S9.%Imperv}}         {{S9.Width}}         2.0        0
S10        Gauge      Bridge     0.9        {{S10.%Imperv}}         {{S10.Width}}         2.0        0
S11        Gauge      Park       1.3        {{S11.%Imperv}}         {{S11.Width}}        1.5        0
S12        Gauge      Quay       1.0        {{S12.%Imperv}}         {{S12.Width}}        1.3        0

[SUBAREAS]
;;Subcatchment  N-Imperv   N-Perv     S-Imperv   S-Perv     PctZero    RouteTo
;;------------- ---------- ---------- ---------- ---------- ---------- ----------
S1              0.014      0.2        1.5        5          20         OUTLET
S2              0.014      0.2        1.5        5          20         OUTLET
S3              0.014      0.2        1.5        5          20         OUTLET
S4              0.014      0.2        1.5        5          20         OUTLET
S5              0.014      0.2        1.5        5          20         OUTLET
S6              0.014      0.2        1.5        5          20         OUTLET
S7              0.014      0.2        1.5        5          20         OUTLET
S8              0.014      0.2        1.5        5          20         OUTLET
S9              0.014      0.2        1.5        5          20         OUTLET
S10             0.014      0.2        1.5        5          20         OUTLET
S11             0.014      0.2        1.5        5          20         OUTLET
S12             0.014      0.2        1.5        5          20         OUTLET

[INFILTRATION]
;;Subcatchment  Suction    Ksat       IMD
;;------------- ---------- ---------- ----------
S1              110        15         0.3
S2              110        15         0.3
S3              110        22         0.3
S4              110        22         0.3
S5              110        15         0.3
S6              110        11         0.3
S7              110        15         0.3
S8              110        11         0.3
S9              110        11         0.3
S10             110        11         0.3
S11             110        15         0.3
S12             110        11         0.3

[JUNCTIONS]
;;Name     Elevation  MaxDepth   InitDepth  SurDepth   Aponded
;;-------- ---------- ---------- ---------- ---------- ----------
Hilltop    41         2          0          0          0
School     39.2       2.2        0          0          0
Orchard    40.1       1.8        0          0          0
Church     37.4       2.4        0          0          0
Mill       38.9       2          0          0          0
Bakery     37.1       2.2        0          0          0
Market     35.6       1.7        0          0          0
Station    39.5       2.1        0          0          0
Depot      37.3       2.3        0          0          0
Bridge     34.7       3.2        0          0          0
Park       36.4       2          0          0          0
Quay       33.6       3.4        0          0          0

[OUTFALLS]
;;Name     Elevation  Type
;;-------- ---------- ----------
River      32.7       FREE

[CONDUITS]
;;Name     From Node  To Node    Length     Roughness  InOffset   OutOffset
;;-------- ---------- ---------- ---------- ---------- ---------- ----------
C1         Hilltop    School     179        {{C1.Roughness}}      0          0
C2         School     Church     180        {{C2.Roughness}}      0          0
C3         Orchard    Church     226        {{C3.Roughness}}      0          0
C4         Church     Market     197        {{C4.Roughness}}      0          0
C5         Mill       Bakery     171        {{C5.Roughness}}      0          0
C6         Bakery     Market     161        {{C6.Roughness}}      0          0
C7         Market     Bridge     171        {{C7.Roughness}}      0          0
C8         Station    Depot      172        {{C8.Roughness}}      0          0
C9         Depot      Quay       273        {{C9.Roughness}}      0          0
C10        Bridge     Quay       171        {{C10.Roughness}}      0          0
C11        Park       Quay       234        {{C11.Roughness}}      0          0
C12        Quay       River      136        {{C12.Roughness}}      0          0

[XSECTIONS]
;;Link     Shape      Geom1      Geom2      Geom3      Geom4
;;-------- ---------- ---------- ---------- ---------- ----------
C1         CIRCULAR   0.45       0          0          0
C2         CIRCULAR   0.6        0          0          0
C3         CIRCULAR   0.45       0          0          0
C4         CIRCULAR   0.9        0          0          0
C5         CIRCULAR   0.525      0          0          0
C6         CIRCULAR   0.675      0          0          0
C7         CIRCULAR   0.675      0          0          0
C8         CIRCULAR   0.6        0          0          0
C9         CIRCULAR   0.75       0          0          0
C10        CIRCULAR   1.05       0          0          0
C11        CIRCULAR   0.45       0          0          0
C12        CIRCULAR   1.35       0          0          0

[TIMESERIES]
;;Name      Time       Value
;;--------- ---------- ----------
Cloudburst  0:00       6
Cloudburst  0:15       22
Cloudburst  0:30       70
Cloudburst  0:45       48
Cloudburst  1:00       20
Cloudburst  1:15       7
Cloudburst  1:30       0

[COORDINATES]
;;Node     X-Coord    Y-Coord
;;-------- ---------- ----------
Hilltop    100        900
School     260        820
Orchard    380        980
Church     430        760
Mill       300        520
Bakery     460        580
Market     600        660
Station    700        960
Depot      800        820
Bridge     760        600
Park       780        400
Quay       930        580
River      1060       540
