@echo off
rem Runs a command in the project's own environment, .venv, which it sets up on first use:
rem     .\run maxrel audit examples\rail-cars.csv
rem     .\run pytest
rem It needs Python 3.11 or later, as py, as python or in the variable PYTHON.
setlocal
set "top=%~dp0"
set "venv=%top%.venv"
if "%~1"=="" (
    echo Usage: .\run COMMAND, such as .\run maxrel --help or .\run pytest 1>&2
    exit /b 2
)
set "extras=[test]"
if /i "%~1"=="maxrel" set "extras="
if /i "%~1"=="ruff" set "extras=[test,lint]"
if /i "%~1"=="mypy" set "extras=[test,lint]"
set "stamp=%venv%\installed%extras%"

if not exist "%stamp%" goto prepare
"%venv%\Scripts\python.exe" -I -S -c "import filecmp, sys; sys.exit(not filecmp.cmp(*sys.argv[1:], False))" "%top%pyproject.toml" "%stamp%"
if not errorlevel 1 goto run
:prepare
echo Setting up "%venv%". This takes a minute or two, once. 1>&2
if exist "%venv%\Scripts\pip.exe" goto install
if defined PYTHON goto create
set "PYTHON=py"
py -3 -c "" >nul 2>&1
if errorlevel 1 set "PYTHON=python"
:create
"%PYTHON%" -m venv "%venv%"
if errorlevel 1 exit /b 2
:install
"%venv%\Scripts\python.exe" -m pip install --quiet --disable-pip-version-check --editable "%top:~0,-1%%extras%" 1>&2 <nul
if errorlevel 1 exit /b 2
copy /b /y "%top%pyproject.toml" "%stamp%" >nul
copy /b /y "%top%pyproject.toml" "%venv%\installed" >nul
if defined extras copy /b /y "%top%pyproject.toml" "%venv%\installed[test]" >nul

:run
set "PATH=%venv%\Scripts;%PATH%"
%*
exit /b %errorlevel%
