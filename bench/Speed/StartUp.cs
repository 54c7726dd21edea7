using System.Diagnostics;
using Minter.Ledger.Money;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

internal static class StartUp
{
    public static async Task RunAsync(Plan plan)
    {
        Head("", "First start to ready", "Restart with 300 keys", "Memory after 10 s idle");
        var yaml = Deployment.Yaml($"http://127.0.0.1:{Loopback.FreePort()}/v1");
        foreach (var store in Enum.GetValues<Store>())
        {
            List<double> first = [],
                again = [];
            for (var round = 1; round <= plan.Rounds; round++)
            {
                var clock = new Stopwatch();
                await using var deployment = await Deployment.StartAsync(
                    new(store, yaml)
                    {
                        Nodes = 1,
                        MinterDll = plan.MinterDll,
                        Prepare = _ => Task.Run(clock.Start),
                    }
                );
                first.Add(clock.Elapsed.TotalSeconds);
                await deployment.MintAsync(300);
                await deployment.Nodes[0].Program.StopAsync();
                clock.Restart();
                await deployment.Nodes[0].StartAsync();
                again.Add(clock.Elapsed.TotalSeconds);
                if (round == plan.Rounds)
                {
                    await Task.Delay(TimeSpan.FromSeconds(10));
                    Row(
                        Target.NameOf(store),
                        $"{first.Median():F2} s",
                        $"{again.Median():F2} s",
                        $"{deployment.Nodes[0].Program.ResidentMegabytes():F0} MB"
                    );
                }
            }
        }
    }
}
