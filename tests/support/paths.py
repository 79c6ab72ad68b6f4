from pathlib import Path

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
# Saved by Excel; from JanMarvin/openxlsx-data (MIT). They are not part of this repository.
EXCEL_WORKBOOKS = ROOT.parent / "shared" / "workbooks"
