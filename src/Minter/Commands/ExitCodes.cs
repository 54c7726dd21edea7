namespace Minter.Commands;

internal static class ExitCodes
{
    public const int Failed = 1;
    public const int BadUsage = 2;
}
