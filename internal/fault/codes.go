package fault

// The kinds of warning, apart from the solver's. docs/warnings.md says what each means.
var (
	// Users' tables.
	TablesApart        = Code{"TABLES_APART", High}
	RowsSkipped        = Code{"ROWS_SKIPPED", Medium}
	EmptyRows          = Code{"EMPTY_ROWS", Low}
	FailedGeocodes     = Code{"FAILED_GEOCODES", High}
	StationIsCandidate = Code{"STATION_IS_CANDIDATE", Medium}
	StationEmpty       = Code{"STATION_EMPTY", Medium}
	HoursDiffer        = Code{"HOURS_DIFFER", High}
	FleetTooSmall      = Code{"FLEET_TOO_SMALL", High}
	SiteValueMissing   = Code{"SITE_VALUE_MISSING", High}
	OutsideDistricts   = Code{"OUTSIDE_DISTRICTS", Medium}
	SettingUnused      = Code{"SETTING_UNUSED", Medium}

	// Imports of tables.
	CellsDoubtful     = Code{"CELLS_DOUBTFUL", Medium}
	PositionsDoubtful = Code{"POSITIONS_DOUBTFUL", High}
	BuildingsTooFew   = Code{"BUILDINGS_TOO_FEW", High}
	StationsUnmapped  = Code{"STATIONS_UNMAPPED", High}

	// Travel.
	DemandUnreached = Code{"DEMAND_UNREACHED", High}
	SiteUnusable    = Code{"SITE_UNUSABLE", High}
	SnappedFar      = Code{"SNAPPED_FAR", Low}
	LimitedAccess   = Code{"LIMITED_ACCESS", High}
	RoadsDoubtful   = Code{"ROADS_DOUBTFUL", Medium}
	CostsDoubtful   = Code{"COSTS_DOUBTFUL", High}
	OneWayIgnored   = Code{"ONE_WAY_IGNORED", High}
	NoRouteMarks    = Code{"NO_ROUTE_MARKS", Medium}
	RoadsBroken     = Code{"ROADS_BROKEN", High}
	OffRoadFree     = Code{"OFF_ROAD_FREE", High}
	KeysDoubtful    = Code{"KEYS_DOUBTFUL", High}
	MatchedByID     = Code{"MATCHED_BY_ID", Low}
	Antimeridian    = Code{"ANTIMERIDIAN", High}
	SpeedsAssumed   = Code{"SPEEDS_ASSUMED", Medium}
	RulesIgnored    = Code{"RULES_IGNORED", Medium}
	EngineSlow      = Code{"ENGINE_SLOW", Low}
	PairsRepeated   = Code{"PAIRS_REPEATED", Medium}

	// Results.
	NobodyServed       = Code{"NOBODY_SERVED", High}
	DemandExcluded     = Code{"DEMAND_EXCLUDED", High}
	LoadTooLow         = Code{"LOAD_TOO_LOW", High}
	NotFinite          = Code{"NOT_FINITE", High}
	StandardUntested   = Code{"STANDARD_UNTESTED", High}
	MeasuresOverstated = Code{"MEASURES_OVERSTATED", High}
	ComparisonRough    = Code{"COMPARISON_ROUGH", Medium}
	TablesChanged      = Code{"TABLES_CHANGED", High}
	CostAssumed        = Code{"COST_ASSUMED", Low}
	StylesNotStored    = Code{"STYLES_NOT_STORED", Low}
	Unclassified       = Code{"UNCLASSIFIED", Medium}

	// Studies.
	TrialsFailed = Code{"TRIALS_FAILED", High}
	TrialsUnlike = Code{"TRIALS_UNLIKE", High}
	TargetMissed = Code{"TARGET_MISSED", High}

	// Dispatch records.
	RecordsSetAside     = Code{"RECORDS_SET_ASIDE", Medium}
	TimeZoneAssumed     = Code{"TIME_ZONE_ASSUMED", High}
	FewRecords          = Code{"FEW_RECORDS", High}
	RecordsIncomplete   = Code{"RECORDS_INCOMPLETE", Medium}
	RecordsMixed        = Code{"RECORDS_MIXED", Medium}
	CalibrationMismatch = Code{"CALIBRATION_MISMATCH", High}
	GainByTurnout       = Code{"GAIN_BY_TURNOUT", High}
	TurnoutUnknown      = Code{"TURNOUT_UNKNOWN", Medium}
	CallsUngrouped      = Code{"CALLS_UNGROUPED", High}
	StandardAssumed     = Code{"STANDARD_ASSUMED", High}

	// Calls that are played by the clock.
	TypeMissing     = Code{"TYPE_MISSING", High}
	NoRouteToPost   = Code{"NO_ROUTE_TO_POST", High}
	NobodyOnDuty    = Code{"NOBODY_ON_DUTY", High}
	CallsUnanswered = Code{"CALLS_UNANSWERED", High}
	TimesAssumed    = Code{"TIMES_ASSUMED", High}

	// Preparation.
	GeometryRough     = Code{"GEOMETRY_ROUGH", Medium}
	ScreeningDoubtful = Code{"SCREENING_DOUBTFUL", Medium}
	PoorFit           = Code{"POOR_FIT", High}
)
