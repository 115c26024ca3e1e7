"""Invented values in the layouts of agencies' downloads."""

import gzip

import numpy as np
import pandas as pd
import pytest

import workbench as wb

NAN = np.nan
BUOY = "WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS"
MODERN = (
    "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS  TIDE\n"
    "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC   mi    ft"
)
TRUE = " 99  8.2  8.9  1.50  9.10  5.60  99  999.0   8.7   9.9   6.9  9.9"
GAPS = "999 99.0 99.0 99.00 99.00 99.00 999 9999.0 999.0 999.0 999.0 99.0"


@pytest.mark.parametrize(
    ("header", "stamp", "tides", "first"),
    [
        (f"YY MM DD hh {BUOY}", "98 01 02 0{}", ("", ""), "1998-01-02 00:00"),
        (f"YYYY MM DD hh {BUOY}", "1999 01 02 0{}", ("", ""), "1999-01-02 00:00"),
        (f"YYYY MM DD hh {BUOY}  TIDE", "2000 01 02 0{}", ("", "99.00"), "2000-01-02 00:00"),
        (
            f"YYYY MM DD hh {BUOY.replace('BAR', 'BARO')}  TIDE",
            "2003 01 02 0{}",
            ("99.00",) * 2,
            "2003-01-02",
        ),
        (f"YYYY MM DD hh mm {BUOY}  TIDE", "2005 01 02 0{} 50", ("99.00",) * 2, "2005-01-02 00:50"),
        (MODERN, "2019 01 02 0{} 40", ("99.00",) * 2, "2019-01-02 00:40"),
    ],
)
@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode())])
def test_ndbc_files_of_every_vintage(read, header, stamp, tides, first, pack):
    table = read(
        pack(f"{header}\n{stamp.format(0)} {TRUE} {tides[0]}\n{stamp.format(1)} {GAPS} {tides[1]}\n")
    )
    assert list(table.index) == list(pd.date_range(first, periods=2, freq="h"))
    assert list(table.iloc[0, :12]) == list(map(float, TRUE.split()))
    assert table.iloc[1].isna().all() and table.iloc[0, 12:].isna().all()


def test_an_ndbc_file_that_was_saved_again_as_csv(read):
    text = f"{MODERN}\n2019 01 02 00 40 {TRUE} 1.5\n2019 01 02 01 40 {GAPS} 99"
    table = read("\n".join(",".join(line.split()) for line in text.split("\n")))
    pd.testing.assert_frame_equal(table, read(text))


# The text, its first two dates, and the values of some columns.
FILES = {
    "NDBC continuous winds": (
        "#YY  MM DD hh mm WDIR WSPD GDR GST GTIME\n#yr  mo dy hr mn degT m/s degT m/s hhmm\n"
        "2020 04 20 22 50 099  1.0 999 99.0 9999\n2020 04 20 23 00 181  1.5  99  2.1 0999\n",
        ("2020-04-20 22:50", "2020-04-20 23:00"),
        {"WDIR": [99, 181], "GDR": [NAN, 99], "GST": [NAN, 2.1], "GTIME": [NAN, 999]},
    ),
    "NDBC spectra": (
        "YYYY MM DD hh   .030   .040\n2001 04 20 22  99.00 999.00\n2001 04 20 23  80.10   1.25\n",
        ("2001-04-20 22:00", "2001-04-20 23:00"),
        {".030": [99, 80.1], ".040": [NAN, 1.25]},
    ),
    "NDBC wave summary": (
        "#YY  MM DD hh mm WVHT  SwH SwD  STEEPNESS  APD MWD\n#yr  mo dy hr mn    m    m   -     -      sec degT\n"
        "2020 04 20 23 40  1.2  0.9 WNW    AVERAGE  6.1 290\n2020 04 20 22 40  1.1   MM  MM        N/A   MM  99\n",
        ("2020-04-20 22:40", "2020-04-20 23:40"),
        {"WVHT": [1.1, 1.2], "SwH": [NAN, 0.9], "MWD": [99, 290]},
    ),
    "Environment Agency": (
        '"measure","dateTime","date","value","completeness","quality","qcode"\n'
        '"a-flow-i-900-m3s","2020-01-01T09:00:00","2020-01-01","1.234","","Good",""\n'
        '"a-flow-i-900-m3s","2020-01-01T09:15:00","2020-01-01","","","Missing",""\n',
        ("2020-01-01 09:00", "2020-01-01 09:15"),
        {"value": [1.234, NAN]},
    ),
    "UK-AIR": (
        "Data supplied by UK-AIR on 16/1/2025\nAll Data GMT hour ending\nStatus: R =Ratified P=Provisional\n"
        ",,A Road,,,,,\nDate,time,Ozone,status,unit,Nitric oxide,status,unit\n \n"
        "13-01-2025,23:00,36.5,R,ugm-3,1.5,R,ugm-3\n13-01-2025,24:00,No data,,,2.5,P,ugm-3\nEnd\n",
        ("2025-01-13 23:00", "2025-01-14 00:00"),
        {"Ozone": [36.5, NAN], "Nitric oxide": [1.5, 2.5]},
    ),
    "Environment Canada climate": (
        '\ufeff"Longitude (x)","Station Name","Date/Time","Year","Month","Day","Max Temp (°C)","Max Temp Flag",'
        '"Total Rain (mm)","Total Rain Flag","Spd of Max Gust (km/h)"\n'
        '"-75.72","A CDA","2020-01-01","2020","01","01","-9.0","","0.0","T","35"\n'
        '"-75.72","A CDA","2020-01-02","2020","01","02","","M","4.2","",""\n',
        ("2020-01-01", "2020-01-02"),
        {"Max Temp (°C)": [-9, NAN], "Total Rain (mm)": [0, 4.2]},
    ),
    "Water Survey of Canada": (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n ID,PARAM,Date,Value,SYM\n"
        "09ZZ001,1,1990/01/02,1.234,B\n09ZZ001,1,1990/01/03,12,\n",
        ("1990-01-02", "1990-01-03"),
        {"Value": [1.234, 12]},
    ),
    "Bureau of Meteorology rainfall": (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality\n"
        "IDCJAC0009,099001,1990,01,02,,,\nIDCJAC0009,099001,1990,01,03,12.4,1,Y\n",
        ("1990-01-02", "1990-01-03"),
        {"Rainfall amount (millimetres)": [NAN, 12.4]},
    ),
    "Bureau of Meteorology daily weather": (
        '"Daily Weather Observations for A Town for March 2020"\n"Copyright, a bureau"\n\n'
        ',"Date","Rainfall (mm)","Time of maximum wind gust","9am wind speed (km/h)"\n'
        ",2020-03-1,0.2,14:31,7\n,2020-03-2,11,03:05,Calm\n",
        ("2020-03-01", "2020-03-02"),
        {"Rainfall (mm)": [0.2, 11], "9am wind speed (km/h)": [7, NAN]},
    ),
    "Bureau of Meteorology water data": (
        '#"Station Long Name","A RIVER"\n#"Station Number","999001"\n#\n'
        "#Timestamp,Value,Quality Code,Interpolation Type\n"
        "1990-01-02T00:00:00.000+10:00,1.234,10,603\n1990-01-03T00:00:00.000+10:00,,-1,603\n",
        ("1990-01-02", "1990-01-03"),
        {"Value": [1.234, NAN]},
    ),
    "ECA&D": (
        "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 22-01-2020\n\n"
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n01-06 SOUID: Source identifier\n"
        "08-15 DATE : Date YYYYMMDD\n17-21 RR   : precipitation amount in 0.1 mm\n"
        "23-27 Q_RR : Quality code for RR (0='valid'; 1='suspect'; 9='missing')\n\n"
        "This is the blended series of station A TOWN, A COUNTRY (STAID: 9).\n\n SOUID,    DATE,   RR, Q_RR\n"
        "100522,19900102,-9999,    9\n100522,19900103,   99,    0\n100522,19900104,  120,    0\n",
        ("1990-01-02", "1990-01-03"),
        {"RR": [NAN, 99, 120]},
    ),
    "GHCN daily": (
        '"STATION","DATE","NAME","PRCP","PRCP_ATTRIBUTES","TMAX","TMAX_ATTRIBUTES"\n'
        '"USC00990001","1990-01-02","A TOWN, IN US","    0","T,,0,0700","  -11",",,0"\n'
        '"USC00990001","1990-01-03","A TOWN, IN US","  124",",,0,0700",,\n',
        ("1990-01-02", "1990-01-03"),
        {"PRCP": [0, 124], "TMAX": [-11, NAN]},
    ),
    "GHCN by station": (
        "USC00990001,19900102,PRCP,0,T,,0,0700\nUSC00990001,19900103,PRCP,124,,,0,0700\n"
        "USC00990001,19900104,PRCP,3,,,0,0700\n",
        ("1990-01-02", "1990-01-03"),
        {"column 4": [0, 124, 3]},
    ),
    "DWD hourly": (
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n       9901;1990010223;    3;  -1.5;  99.0;eor\n"
        "       9901;1990010300;    3;  -999;  87.0;eor\n",
        ("1990-01-02 23:00", "1990-01-03 00:00"),
        {"TT_TU": [-1.5, NAN], "RF_TU": [99, 87]},
    ),
    "DWD ten minutes": (
        "STATIONS_ID;MESS_DATUM;  QN;FF_10;eor\n9901;199001022350;    3;   4.5;eor\n"
        "9901;199001030000;    3;   5.1;eor\n",
        ("1990-01-02 23:50", "1990-01-03 00:00"),
        {"FF_10": [4.5, 5.1]},
    ),
    "KNMI hourly": (
        "BRON: EEN INSTITUUT\nOpmerking: door verplaatsingen zijn deze reeksen, mogelijk, inhomogeen\n\n"
        "YYYYMMDD  = Datum (YYYY=jaar, MM=maand, DD=dag)\nRH        = Uursom (in 0.1 mm), -1 voor <0.05 mm\n\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   RH\n\n"
        "  990,19900102,   23,  200,   30,   -1\n  990,19900102,   24,  210,     ,    0\n",
        ("1990-01-02 23:00", "1990-01-03 00:00"),
        {"FH": [30, NAN], "RH": [0, 0]},
    ),
    "UCI air quality": (
        "Date;Time;CO(GT);NOx(GT);AH;;\n13/03/2004;18.00.00;2,6;166;0,7578;;\n13/03/2004;19.00.00;2;103;0,7255;;\n;;;;;;\n",
        ("2004-03-13 18:00", "2004-03-13 19:00"),
        {"CO(GT)": [2.6, 2], "AH": [0.7578, 0.7255]},
    ),
    "NOAA tides": (
        '"Date","Time (GMT)","Predicted (m)","Preliminary (m)","Verified (m)"\n'
        '"2020/01/02","00:00","1.234","-","1.301"\n"2020/01/02","00:06","-0.012","-","0.055"\n',
        ("2020-01-02 00:00", "2020-01-02 00:06"),
        {"Predicted (m)": [1.234, -0.012], "Preliminary (m)": [NAN, NAN]},
    ),
    "ERDDAP": (
        "station,time,wvht,salinity,wspd\n,UTC,m,1,m s-1\n"
        "99001,2020-01-02T00:00:00Z,1.25,35.1,NaN\n99001,2020-01-02T01:00:00Z,1.5,35.2,7.5\n",
        ("2020-01-02 00:00", "2020-01-02 01:00"),
        {"wvht": [1.25, 1.5], "wspd": [NAN, 7.5]},
    ),
    "Campbell logger": (
        '"TOA5","Site","CR1000","1234","CR1000.Std.32","CPU:a.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","AirT_Avg","Rain_Tot"\n"TS","RN","Deg C","mm"\n"","","Avg","Tot"\n'
        '"2020-01-02 00:00:00",0,1.5,0\n"2020-01-02 01:00:00",1,"NAN",0.2\n',
        ("2020-01-02 00:00", "2020-01-02 01:00"),
        {"AirT_Avg": [1.5, NAN], "Rain_Tot": [0, 0.2]},
    ),
    "FLUXNET": (
        "TIMESTAMP_START,TIMESTAMP_END,TA_F\n202001020000,202001020030,-9999\n202001020030,202001020100,1.234\n",
        ("2020-01-02 00:00", "2020-01-02 00:30"),
        {"TA_F": [NAN, 1.234]},
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nDates (month/day/year): 01/02/2020 through 01/03/2020\n"
        "Location: Latitude  52.1   Longitude 5.2\n-END HEADER-\nYEAR,MO,DY,T2M\n2020,1,2,3.25\n2020,1,3,-999\n",
        ("2020-01-02", "2020-01-03"),
        {"T2M": [3.25, NAN]},
    ),
    "University of Hawaii sea level": (
        "1990,1,2,22,1510\n1990,1,2,23,-32767\n1990,1,3,0,1320\n1990,1,3,1,1290\n",
        ("1990-01-02 22:00", "1990-01-02 23:00"),
        {"column 5": [1510, NAN, 1320, 1290]},
    ),
    "SMHI": (
        "Stationsnamn;Klimatnummer;Mäthöjd\nEn ort;99001;2.0\n\nFrån;Till;Höjd (meter över havet);Latitud\n"
        "2008-01-01 00:00:00;2020-01-01 00:00:00;392.2;68.35\n\nDatum;Tid (UTC);Lufttemperatur;Kvalitet;;Utsnitt:\n"
        "2008-01-01;00:00:00;-5.1;G;;Kontrollerade data\n2008-01-01;01:00:00;-5.3;G\n2008-01-01;02:00:00;-5.4;G\n",
        ("2008-01-01 00:00", "2008-01-01 01:00"),
        {"Lufttemperatur": [-5.1, -5.3, -5.4]},
    ),
    "CAMELS forcing": (
        " 41.10\n 210.00\n 123456789\nYear Mnth Day Hr\tDayl(s)\tPRCP(mm/day)\n"
        "1980 01 01 12\t30172.51\t0.00\n1980 01 02 12\t30253.10\t4.50\n",
        ("1980-01-01", "1980-01-02"),
        {"PRCP(mm/day)": [0, 4.5]},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_download_reads_as_it_comes(read, name):
    text, dates, columns = FILES[name]
    table = read(text)
    assert list(table.index[:2]) == list(map(pd.Timestamp, dates))
    for column, values in columns.items():
        np.testing.assert_array_equal(table[column], values)


def instantaneous(site, zone):
    head = "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    return head + "".join(f"USGS\t{site}\t2020-01-15 1{i}:00\t{zone}\t{i}.5\tA\n" for i in range(3))


@pytest.mark.parametrize(
    ("code", "place", "month"),
    [
        *[("HAST", "Pacific/Honolulu", 1), ("HADT", "America/Adak", 7), ("ChST", "Pacific/Guam", 1)],
        *[("GST", "Pacific/Guam", 1), ("SST", "Pacific/Pago_Pago", 1), ("ZP-11", "Pacific/Pago_Pago", 1)],
        *[("AFT", "Asia/Kabul", 1), ("NST", "America/St_Johns", 1), ("NDT", "America/St_Johns", 7)],
        *[("ADT", "America/Halifax", 7), ("AST", "America/Puerto_Rico", 1), ("AKDT", "America/Juneau", 7)],
        *[("NZDT", "Pacific/Auckland", 1), ("ACSST", "Australia/Adelaide", 1), ("GMT", "UTC", 1)],
    ],
)
def test_usgs_time_zones_agree_with_the_tz_database(read, code, place, month):
    offset = pd.Timestamp(2020, month, 15, tz=place).utcoffset()
    assert read(instantaneous("01", code)).index[0] == pd.Timestamp("2020-01-15 10:00") - offset


@pytest.mark.parametrize("zone", ["XYZT", ""])
def test_an_unknown_zone_is_an_error(read, zone):
    with pytest.raises(wb.WorkbenchError, match=f"line 4: the time zone '{zone}' is unknown"):
        read(instantaneous("01", "EST").replace("11:00\tEST", f"11:00\t{zone}"))


def test_the_sites_of_one_download_stand_side_by_side(read):
    table = read(f"# two sites\n{instantaneous('01', 'EST')}#\n# the next\n{instantaneous('02', 'CST')}")
    assert list(table) == ["01", "02"] and len(table.attrs["notes"]) == 3
    np.testing.assert_array_equal(table, [[0.5, NAN], [1.5, 0.5], [2.5, 1.5], [NAN, 2.5]])


PEAKS = (
    "agency_cd\tsite_no\tpeak_dt\tpeak_tm\tpeak_va\tpeak_cd\tgage_ht\tgage_ht_cd\tyear_last_pk\tag_dt\tag_tm\n"
    "5s\t15s\t10d\t6s\t8s\t33s\t8s\t27s\t4s\t10d\t6s\n"
    "USGS\t01\t1875-00-00\t\t\t\t30.1\tBm\n"
    "USGS\t01\t1913-03-00\t\t90000\t7,Bd\t28.5\t\t1875\n"
    "USGS\t01\t1950-04-02\t\t3100\t2,7\t9.125\t2\t\t1950-01-05\t04:00\n"
    "USGS\t01\t1951-02-11\t\t2800\t5,6\t8.750\n"
)


def test_annual_peaks(read, notes):
    table = read(PEAKS)
    assert table.select_dtypes("number").to_dict("list") == {
        "peak_va": [3100, 2800],
        "gage_ht": [9.125, 8.75],
    }
    assert list(table["peak_cd"]) == ["2,7", "5,6"] and table.index.is_normalized
    assert "2 peak(s) whose day or month is unknown (a stage on 1875-00-00, 90000 on 1913-03-00)" in notes(
        table
    )


def test_the_peaks_of_several_sites_are_never_mixed(read):
    text = f"{PEAKS}USGS\t02\t1950-04-02\t\t77\t\t1.5\nUSGS\t02\t1952-04-02\t\t88\t\t1.6\n"
    table = read(text, columns=["01 peak_va", "02 peak_va"])
    np.testing.assert_array_equal(table, [[3100, 77], [2800, NAN], [NAN, 88]])
    with pytest.raises(wb.WorkbenchError, match="2 sites"):
        read(text.replace(",", " ").replace("\t", ","))
