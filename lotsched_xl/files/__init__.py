"""Reading tables from files, writing sheets into workbooks, and reports."""
