/* console WORD COMMAND: runs COMMAND in a console of its own, and succeeds if that then shows WORD. */
#include <wchar.h>
#include <windows.h>

int wmain(int count, wchar_t **arguments) {
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    FreeConsole();
    if (count != 3 || !AllocConsole()) return 2;
    HANDLE screen = CreateFileW(L"CONOUT$", GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE,
                                &inherited, OPEN_EXISTING, 0, NULL);
    STARTUPINFOW start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdOutput = screen, .hStdError = screen};
    PROCESS_INFORMATION child;
    if (!CreateProcessW(NULL, arguments[2], NULL, NULL, TRUE, 0, NULL, NULL, &start, &child)) return 3;
    WaitForSingleObject(child.hProcess, INFINITE);
    wchar_t shown[401] = {0};
    DWORD len;
    if (!ReadConsoleOutputCharacterW(screen, shown, 400, (COORD){0, 0}, &len)) return 4;
    return wcsstr(shown, arguments[1]) ? 0 : 1;
}
