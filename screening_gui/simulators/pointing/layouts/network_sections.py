"""What the columns of SWMM's and EPANET's sections hold. Both programs read them by order.

A section has one or more forms of row, and the first whose keywords match is taken. In a form:

    Length      a quantity, with _ for a space          #Barrels   a count
    @Outlet     an id, a word or a code                 +          a part of the row's name
    A|B         one of these keywords, in capitals      Value...   any number more of the same
    +A|B        a keyword that is part of the name      .          a quantity with the row's name

A section with no form holds no quantity.
"""

Sections = dict[str, tuple[str, ...]]

_NOTHING: Sections = dict.fromkeys(
    (
        *("TITLE", "REPORT", "FILES", "TAGS", "CONTROLS", "RULES", "EVENTS", "TIMES", "END"),
        *("MAP", "COORDINATES", "VERTICES", "POLYGONS", "SYMBOLS", "LABELS", "BACKDROP"),
        *("PROFILES", "TREATMENT", "GWF", "POLYGON"),
    ),
    (),
)

EPANET: Sections = _NOTHING | {
    "JUNCTIONS": ("+ Elev Demand @Pattern",),
    "RESERVOIRS": ("+ Head @Pattern",),
    "TANKS": ("+ Elevation InitLevel MinLevel MaxLevel Diameter MinVol @VolCurve @Overflow",),
    "PIPES": ("+ @Node1 @Node2 Length Diameter Roughness MinorLoss @Status",),
    "PUMPS": (
        "+ @ @ POWER Power SPEED Speed",
        "+ @ @ POWER Power @ @ SPEED Speed",
        "+ @ @ POWER Power",
        "+ @ @ SPEED Speed POWER Power",
        "+ @ @ SPEED Speed",
        "+ @ @ @ @ SPEED Speed",
        "+ @ @ @ @ @ @ SPEED Speed",
    ),
    "VALVES": (
        "+ @Node1 @Node2 Diameter GPV @Setting MinorLoss",
        "+ @Node1 @Node2 Diameter @Type Setting MinorLoss",
    ),
    "DEMANDS": ("+ Demand @Pattern @Category",),
    "STATUS": ("+ Setting",),
    "PATTERNS": ("+ Multiplier...",),
    "CURVES": ("+ X-Value Y-Value",),
    "EMITTERS": ("+ Coefficient",),
    "LEAKAGE": ("+ Leak_Area Leak_Expansion",),
    "QUALITY": ("+ InitQual",),
    "SOURCES": ("+ CONCEN|MASS|FLOWPACED|SETPOINT Quality @Pattern", "+ Quality @Pattern"),
    "MIXING": ("+ @Model Fraction",),
    "ENERGY": (
        "PUMP + PRICE Price",
        "GLOBAL PRICE Global_Price",
        "GLOBAL EFFIC|EFFICIENCY Global_Efficiency_%",
        "DEMAND CHARGE Demand_Charge",
    ),
    "REACTIONS": (
        "BULK|TANK + Bulk_Coefficient",
        "WALL + Wall_Coefficient",
        "+GLOBAL|LIMITING|ROUGHNESS + .",
    ),
    "OPTIONS": (
        "+SPECIFIC|DEMAND|EMITTER|MINIMUM|REQUIRED|PRESSURE + .",
        "+VISCOSITY|DIFFUSIVITY|ACCURACY|TOLERANCE .",
    ),
}

_STORAGE = "+ Elevation MaxDepth InitDepth"
_SEEPAGE = "SurDepth Fevap Psi Ksat IMD"
_LAYERS = {
    "SURFACE": "BermHeight VegFraction Roughness Slope SideSlope",
    "SOIL": "Thickness Porosity FieldCapacity WiltingPoint Ksat Kslope Suction",
    "PAVEMENT": "Thickness VoidRatio ImpervFraction Permeability Clogging",
    "STORAGE": "Height VoidRatio Seepage Clogging",
    "DRAIN": "Coefficient Exponent Offset Delay OpenLevel ClosedLevel @Curve",
    "DRAINMAT": "Thickness VoidRatio Roughness",
}
INFILTRATION = {
    "HORTON": "+ MaxRate MinRate Decay DryTime MaxInfil",
    "GREEN_AMPT": "+ Suction Ksat IMD",
    "CURVE_NUMBER": "+ CurveNum @Ksat DryTime",
}

SWMM: Sections = _NOTHING | {
    "OPTIONS": (
        "+DRY_DAYS|MIN_SLOPE|MIN_SURFAREA|VARIABLE_STEP|LENGTHENING_STEP|HEAD_TOLERANCE .",
        "+ROUTING_STEP|MINIMUM_STEP .",
    ),
    "RAINGAGES": ("+ @Format @Interval SCF @Source",),
    "EVAPORATION": ("CONSTANT Evaporation", "MONTHLY Evaporation...", "FILE Pan_Coefficient..."),
    "TEMPERATURE": (
        "WINDSPEED MONTHLY Wind_Speed...",
        "SNOWMELT Snow_Temperature ATI_Weight Negative_Melt_Ratio Elevation",
        "+ADC + Fraction...",
    ),
    "ADJUSTMENTS": ("+TEMPERATURE|EVAPORATION|RAINFALL|CONDUCTIVITY Adjustment...",),
    "SUBCATCHMENTS": ("+ @Rain_Gage @Outlet Area %Imperv Width %Slope CurbLen @SnowPack",),
    "SUBAREAS": ("+ N-Imperv N-Perv S-Imperv S-Perv PctZero @RouteTo PctRouted",),
    "INFILTRATION": (
        "+ MaxRate MinRate Decay DryTime MaxInfil HORTON|MODIFIED_HORTON",
        "+ Suction Ksat IMD @ @ GREEN_AMPT|MODIFIED_GREEN_AMPT",
        "+ CurveNum @ DryTime @ @ CURVE_NUMBER",
    ),
    "LID_CONTROLS": tuple(f"+ +{layer} {columns}" for layer, columns in _LAYERS.items()),
    "LID_USAGE": ("+ + #Number Area Width InitSat FromImp @ToPerv @RptFile @DrainTo FromPerv",),
    "AQUIFERS": ("+ Por WP FC Ksat Kslope Tslope ETu ETs Seep Ebot Egw Umc @ETupat",),
    "GROUNDWATER": ("+ @Aquifer @Node Esurf A1 B1 A2 B2 A3 Dsw Egwt Ebot Wgw Umc",),
    "SNOWPACKS": (
        "+ +REMOVAL Dplow Fout Fimp Fperv Fimelt Fsub",
        "+ +PLOWABLE|IMPERVIOUS|PERVIOUS Cmin Cmax Tbase FWF SD0 FW0 SD100",
    ),
    "JUNCTIONS": ("+ Elevation MaxDepth InitDepth SurDepth Aponded",),
    "OUTFALLS": ("+ Elevation FIXED Stage", "+ Elevation @Type"),
    "DIVIDERS": (
        "+ Elevation @ CUTOFF Qmin MaxDepth InitDepth SurDepth Aponded",
        "+ Elevation @ WEIR Qmin Height Qcoeff MaxDepth InitDepth SurDepth Aponded",
        "+ Elevation @ TABULAR @ MaxDepth InitDepth SurDepth Aponded",
        "+ Elevation @ OVERFLOW MaxDepth InitDepth SurDepth Aponded",
    ),
    "STORAGE": (
        f"{_STORAGE} TABULAR @Curve {_SEEPAGE}",
        f"{_STORAGE} FUNCTIONAL Coefficient Exponent Constant {_SEEPAGE}",
        f"{_STORAGE} CYLINDRICAL|CONICAL|PARABOLIC|PYRAMIDAL Length Width Z {_SEEPAGE}",
    ),
    "CONDUITS": ("+ @From_Node @To_Node Length Roughness InOffset OutOffset InitFlow MaxFlow",),
    "PUMPS": ("+ @From_Node @To_Node @Pump_Curve @Status Startup Shutoff",),
    "ORIFICES": ("+ @From_Node @To_Node @Type Offset Qcoeff @Gated CloseTime",),
    "WEIRS": ("+ @From_Node @To_Node @Type CrestHt Qcoeff @Gated @EndCon EndCoeff @ RoadWidth",),
    "OUTLETS": (
        "+ @ @ Offset FUNCTIONAL|FUNCTIONAL/DEPTH|FUNCTIONAL/HEAD Qcoeff Qexpon",
        "+ @From_Node @To_Node Offset @Type",
    ),
    "XSECTIONS": (
        "+ IRREGULAR|STREET",
        "+ CUSTOM Geom1 @ @ @ #Barrels",
        "+ @Shape Geom1 Geom2 Geom3 Geom4 #Barrels @Culvert",
    ),
    "TRANSECTS": ("NC Nleft Nright Nchannel",),
    "STREETS": ("+ Tcrown Hcurb Sx nRoad a W @Sides Tback Sback nBack",),
    "INLETS": ("+ +GRATE|DROP_GRATE|SLOTTED Length Width", "+ +CURB|DROP_CURB Length Height"),
    "INLET_USAGE": ("+ @Inlet @Node #Number %Clogged Qmax aLocal wLocal @Placement",),
    "LOSSES": ("+ Kentry Kexit Kavg @Flap_Gate Seepage",),
    "POLLUTANTS": ("+ @Units Crain Cgw Crdii Kdecay @SnowOnly @Co-Pollutant Co-Frac Cdwf Cinit",),
    "LANDUSES": ("+ Sweeping_Interval Fraction_Available Last_Swept",),
    "COVERAGES": ("+ + Percent",),
    "LOADINGS": ("+ + Buildup",),
    "BUILDUP": ("+ + EXT Coeff1 Coeff2", "+ + @Function Coeff1 Coeff2 Coeff3 @Per_Unit"),
    "WASHOFF": ("+ + @Function Coeff1 Coeff2 SweepRmvl BmpRmvl",),
    "INFLOWS": ("+ + @Time_Series @Type Mfactor Sfactor Baseline @Pattern",),
    "DWF": ("+ + Baseline @Patterns",),
    "RDII": ("+ @Unit_Hydrograph Sewer_Area",),
    "HYDROGRAPHS": ("+ + +SHORT|MEDIUM|LONG R T K Dmax Drecov Dinit",),
    "PATTERNS": ("+ MONTHLY|DAILY|HOURLY|WEEKEND Multiplier...", "+ Multiplier..."),
    "CURVES": (
        "+ STORAGE|SHAPE|DIVERSION|TIDAL|RATING|CONTROL|WEIR X-Value Y-Value",
        "+ PUMP1|PUMP2|PUMP3|PUMP4|PUMP5 X-Value Y-Value",
        "+ X-Value Y-Value",
    ),
}
