@echo off
rem Fails unless each argument arrives whole, in the run's own folder, and that is on a drive.
if not exist batch.csv exit /b 2
if not "%CD:~1,1%"==":" exit /b 3
if not "%~3 %~4 [%~5] %~6"=="rate 5 [] last" exit /b 4
if not "%~1"=="k=1" if not "%~1"=="a;b" exit /b 5
if "%~2"=="clay,silt" echo y = 0
if "%~2"=="wet sand" echo y = 3
exit /b 0
