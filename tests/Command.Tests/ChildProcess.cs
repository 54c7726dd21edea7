namespace Minter.Tests.Command;

/// <summary>A program run in a desk's folder, with the desk's variables.</summary>
internal sealed class ChildProcess(Desk desk, string program, params string[] args)
    : RunningProgram(desk.Folder, desk.Variables, program, args)
{
    public static ChildProcess Minter(Desk desk, params string[] args) =>
        new(desk, "dotnet", [TestEnvironment.MinterDll, .. args]);

    public static ChildProcess Serve(Desk desk) => Minter(desk, "serve", "--urls", Loopback.AnyPort);

    public static async Task<Ended> RunAsync(Desk desk, string[] command)
    {
        using var process = new ChildProcess(desk, command[0], command[1..]);
        return await process.EndAsync();
    }
}
