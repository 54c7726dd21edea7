using System.Globalization;

namespace Minter.Bench.Faults;

/// <summary>
/// The machine's clock plus the days that a file names. The machine's own cannot be set for one process, so each node
/// is this program, running Minter's command on this clock.
/// </summary>
internal sealed class SteppedClock : TimeProvider, IDisposable
{
    private readonly Timer _reading;
    private volatile int _days;

    public SteppedClock()
    {
        // A node runs in a folder of the deployment's.
        var path = PathOf("..", Environment.ProcessId);
        _reading = new(
            _ => _days = File.Exists(path) ? int.Parse(File.ReadAllText(path), CultureInfo.InvariantCulture) : 0,
            null,
            0,
            100
        );
    }

    public static void Set(Deployment deployment, ServedNode node, int days)
    {
        var path = PathOf(deployment.Storage.Folder, node.Program.Id);
        File.WriteAllText($"{path}.next", days.ToString(CultureInfo.InvariantCulture));
        File.Move($"{path}.next", path, overwrite: true);
    }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddDays(_days);

    public void Dispose() => _reading.Dispose();

    private static string PathOf(string folder, int processId) => Path.Combine(folder, $"clock-{processId}");
}
