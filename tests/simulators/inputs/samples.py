"""Small input files of each kind, with every number that should be proposed from them."""

NETLIST = """Filter 1 2 3
V1 1 0 DC 5 PULSE(0 1
+ 2n)
R1 1 2 4.7k ; was 3
C1 2 0 100nF IC=0.5
* R2 1 2 3
R3 2 3 {{R3}}k
R4 3 4 2k2
E1 5 0 VCVS 3 4 25
F1 6 0 cccs V1 3
.subckt stage 1 2
R1 1 2 1MEG
.ends
Q1 1 2 3 2N2222
.model d1 D(level=1 n=1.5)
.tran 1u 1m
.control
let a = 3
.endc
.end
"""

SWMM = """[TITLE]
Culvert 12 at 3 sites
[OPTIONS]
INFILTRATION  GREEN_AMPT
START_DATE    01/02/2020
MIN_SLOPE     0.5
THREADS       4
[SUBCATCHMENTS]
;;                            Total    Pcnt.
;;Name     Raingage  Outlet   Area     Imperv
;;-------- --------- -------- -------- --------
;the car park
1          2         30       4        95
[INFILTRATION]
1 3.5 0.5 0.25
[CONDUITS]
;;Name From Node To Node Length Roughness
7 30 31 120 0.013 ; was 0.02
[XSECTIONS]
;;Link     Shape      Geom1    Geom2
7          IRREGULAR  44       0
[OUTFALLS]
31  2.5  TIMESERIES  6
[TIMESERIES]
6  01/02/2020  0.5  1.25  1.0  1.5
[COORDINATES]
30  100.5  200.5
"""

EPANET = """[JUNCTIONS]
;ID\tElev\tDemand\tPattern
 1\t40\t1.5\t9\t;
[TANKS]
;ID  Elevation  InitLevel  MinLevel  MaxLevel  Diameter  MinVol  VolCurve
 2   70         3          1         5         12        0       8
[PIPES]
;ID\tNode1\tNode2\tLength\tDiameter\tRoughness
;\t\t\tas surveyed in the year of the flood
 2  1  2  500  150  110
[PUMPS]
 3  1  2  HEAD 8  SPEED 1.2
[VALVES]
 4  1  2  100  GPV  8  0.5
[PATTERNS]
 9  0.5  1.5
 9  0.75
[CONTROLS]
LINK 3 OPEN IF NODE 2 BELOW 2
[REACTIONS]
 Order Bulk  1
 Wall  2  -0.3
[OPTIONS]
 Pattern  9
 Demand Multiplier  1.1
"""

SECTIONS = """[STATIONS]
# Id   Service   X     Y
#      (min)
1      4.5       10.0  20.0
2      12        15.0  22.0

[ROUTES]
;;         Start    End      Travel
;;Name     Station  Station  Time    Toll
R1         1        2        3.5     1
;; closed at night
R2         2        1                2
"""

ENERGYPLUS = """Version,9.6;
Timestep,6;
Site:Location, Here,  !- Name
  52.1,  !- Latitude {deg}
  30;    !- Elevation {m}
SizingPeriod:DesignDay,
  Winter,  !- Name
  1,       !- Month
  21,      !- Day of Month
  -9;      !- Maximum Dry-Bulb Temperature {C}
Lights,
  7,       !- Name
  12,      !- Zone Name
  400;     !- Lighting Level {W}
Shading:Zone:Detailed,Fin,Wall,,3,0,0,1,0,0,2,1,0,2;
"""

OMNET = """[General]
seed-0-mt = 7
description = "rate = 5 for 3 hosts"
*.host[2].app[*].gap = normal(2s, 0.5s)  # not 9
**.bitrate = 54 Mbps
**.wait = 1s + exponential(3s)
*.host[*].app[0].destPort = 5000
*.host[0].mobility.initialX = 100m
[Config Slow]
**.bitrate = ${2, 11}Mbps
"""

NAMELIST = """ &run days = 2, start_year = 2020, 2020,
   flag = .true. dt = 1.5D-3 name='a = 3', floor = 1.0-100
   z = 1.0 2.0
       3*4.0, 5  ! more
   p%k(2) = 0.5, iseed = 77, q = 3*0.1/
"""

SWAT = """ .sub file Subbasin:1 HRU:4 5/3/2021 12:00:00 AM
       12.345600    | SUB_KM : Subbasin area [km2]
       45.123456    | LATITUDE : Latitude of subbasin [degrees]
            2001    | IYR : Beginning year of simulation
               3    | IRGAGE: Rain gage that is used
| ELEVB: Height of each band [m]
 100.000 200.000
 Depth                [mm]:       50.00      150.00
 Clay           [weight %]:        9.50       12.00
"""

CARDS = """$#     mid        ro         e
         1  7.85E-09  210000.0
*NODE
$#   nid               x               y
       1             0.5             1.0

         1        12         7   -500.00
        11       1.0 (3F6.2)  -1  top
100.25101.50 99.75
"""

SAMPLES = {
    "a.ini": (
        "# x = 1\n[pump]\nrate = 1.5 ; was 2\nday = 2020-01-02\nv = 1.2.3\n[valve]\nrate=-2\n"
        "Lead time (h): 10\nw = [1.0, {{w_2}}, 3e-2]\nlength 4.5\nat = 12:30\nnode_id = 4\n"
        "cost_per_day = 8\nlatitude = 52.5\nleaf_area_index = 3\n",
        {"pump.rate": 1.5, "valve.rate": -2, "Lead time": 10, "w_1": 1, "w_3": 0.03, "length": 4.5,
         "cost_per_day": 8, "leaf_area_index": 3},
    ),
    "seeds.ini": (
        "randomSeed = 1\nrng.seed_base = 1\nseed2 = 5\nrandom_state = 6\nseed_rate = 140\n"
        "cost_per_seed = 2\nn_seeds = 9\nmasterseed = 1\nseed_arrivals = 3\n",
        {"seed": 1, "seed#2": 5, "seed#3": 6, "seed_rate": 140, "cost_per_seed": 2, "n_seeds": 9},
    ),
    "a.yaml": (
        "a:\n  r: 1\nb:\n  r: 2 # 5\nurl: http://x:80/a\nc:\n  - name: north\n    r: 3\n",
        {"a.r": 1, "b.r": 2, "north.r": 3},
    ),
    "a.json": (
        '{"q": [{"name": "in", "mu": 1.5, "x": 1, "y": 2}, {"id": 7, "mu": 2, "to": 3}], '
        '"w": [1, 2], "s": "a 5", "z": {{z}}, "coordinates": [4.5, 52]}',
        {"in.mu": 1.5, "7.mu": 2, "w_1": 1, "w_2": 2},
    ),
    "a.xml": (
        '<?xml version="1.0"?><r><!-- <a b="1"/> --><v id="car" a="2.6"/><v id="7" a="1"/>'
        '<p name="k" value="3"/><len>4.5</len><n id="j" x="1.5" y="2"/></r>',
        {"car.a": 2.6, "v7.a": 1, "k": 3, "len": 4.5},
    ),
    "a.csv": ("name,value,max\nv,3.5,9\nload,2,\n", {"v": 3.5, "v.max": 9, "load": 2}),
    "b.csv": (
        'Pipes\n\nid;from;to;"Length (m)"\n1;10;11;12,5\n2;11;12;8\n',
        {"1.Length": 12.5, "2.Length": 8},
    ),
    "a.cir": (
        NETLIST,
        {"V1": 5, "V1.initial": 0, "V1.pulsed": 1, "V1.delay": 2, "R1": 4.7, "C1": 100,
         "C1.IC": 0.5, "E1": 25, "F1": 3, "stage.R1": 1, "d1.n": 1.5},
    ),
    "swmm.inp": (
        SWMM,
        {"MIN_SLOPE": 0.5, "1.Total Area": 4, "1.Pcnt. Imperv": 95, "1.Suction": 3.5, "1.Ksat": 0.5,
         "1.IMD": 0.25, "7.Length": 120, "7.Roughness": 0.013, "31.Elevation": 2.5,
         "6.Value_1": 1.25, "6.Value_2": 1.5},
    ),
    "epanet.inp": (
        EPANET,
        {"1.Elev": 40, "1.Demand": 1.5, "2.Elevation": 70, "2.InitLevel": 3, "2.MinLevel": 1,
         "2.MaxLevel": 5, "TANKS.2.Diameter": 12, "2.MinVol": 0, "2.Length": 500,
         "PIPES.2.Diameter": 150, "2.Roughness": 110, "3.Speed": 1.2, "4.Diameter": 100,
         "4.MinorLoss": 0.5, "9.Multiplier_1": 0.5, "9.Multiplier_2": 1.5, "9.Multiplier_3": 0.75,
         "2.Wall Coefficient": -0.3, "Demand Multiplier": 1.1},
    ),
    "sections.txt": (
        SECTIONS,
        {"1.Service": 4.5, "2.Service": 12, "R1.Travel Time": 3.5, "R1.Toll": 1, "R2.Toll": 2},
    ),
    "a.idf": (
        ENERGYPLUS,
        {"Timestep": 6, "Here.Elevation": 30, "Winter.Maximum Dry-Bulb Temperature": -9,
         "7.Lighting Level": 400},
    ),
    "omnetpp.ini": (
        OMNET,
        {"seed": 7, "host_2.app.gap.mean": 2, "host_2.app.gap.stddev": 0.5, "bitrate": 54,
         "wait_1": 1, "wait_2": 3},
    ),
    "a.nml": (
        NAMELIST,
        {"days": 2, "dt": 0.0015, "floor": 1e-100, "z_1": 1, "z_2": 2, "z_3": 4, "z_6": 5,
         "p%k_2": 0.5, "seed": 77, "q": 0.1},
    ),
    "a.sub": (
        SWAT,
        {"SUB_KM": 12.3456, "ELEVB_1": 100, "ELEVB_2": 200, "Depth_1": 50, "Depth_2": 150,
         "Clay_1": 9.5, "Clay_2": 12},
    ),
    "trailing.in": (
        "0.25 ! time step (s)\n10 20 ! nx ny\n2020 ! start year\n9.81 gravity\n"
        "60 TMax - Total time, at most 99 (s)\n",
        {"time step": 0.25, "nx": 10, "ny": 20, "gravity": 9.81, "TMax": 60},
    ),
    "bare.dat": (
        "A  11  1250  0.5\nB  12  860  0.25\n\n7  1.5\n8  2.5\n",
        {"A_2": 1250, "A_3": 0.5, "B_2": 860, "B_3": 0.25, "row7_2": 1.5, "row8_2": 2.5},
    ),
    "c.csv": ("bore,to,id\nmm,-,-\n30,4.0,P1\n45,5.0,P2\n", {"P1.bore": 30, "P2.bore": 45}),
    "a.riv": (
        "# layer row column stage\n  1   3 14 9.5\n  1  12  4 9.25\n  1   3 14 9.75\n",
        {"1_3_14.stage": 9.5, "1_12_4.stage": 9.25, "1_3_14.stage_2": 9.75},
    ),
    "wells.csv": ("k,i,j,q\n0,3,14,-9.5\n0,3,15,-2.5\n", {"0_3_14.q": -9.5, "0_3_15.q": -2.5}),
    "conductivity.csv": ("k,i,j\n0.5,3,14\n1.5,3,15\n", {"row1.k": 0.5, "row2.k": 1.5}),
    "cards.k": (
        CARDS,
        {"1.ro": 7.85e-9, "1.e": 210000, "line7_4": -500, "top_1": 100.25, "top_2": 101.5,
         "top_3": 99.75},
    ),
}  # fmt: skip
