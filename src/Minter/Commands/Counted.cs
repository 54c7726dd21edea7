namespace Minter.Commands;

internal static class Counted
{
    public static string Of(int count, string thing) => $"{count} {thing}{(count == 1 ? "" : "s")}";
}
