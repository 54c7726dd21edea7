namespace Minter.Bench.Speed;

internal sealed record Plan(string MinterDll, string? EarlierDll, int Rounds, int Seconds);

internal static class Figures
{
    public static double Median(this IEnumerable<double> values) =>
        values.Order().ToList() is var sorted ? (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2 : 0;

    /// <summary>The ratio within each round.</summary>
    public static List<double> Over(this List<double> own, List<double> other) =>
        [.. own.Zip(other, (one, theirs) => one / theirs)];

    public static string[] MedianAndRange(this List<double> ratios) =>
        [$"{ratios.Median():F2}", $"{ratios.Min():F2} to {ratios.Max():F2}"];

    public static void Head(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row([.. columns.Select((_, index) => index == 0 ? "---" : "--:")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static double ResidentMegabytes(this RunningProgram program) => Megabytes(program, "VmRSS:");

    public static double PeakMegabytes(this RunningProgram program) => Megabytes(program, "VmHWM:");

    private static double Megabytes(RunningProgram program, string figure) =>
        double.Parse(
            File.ReadLines($"/proc/{program.Id}/status")
                .Single(line => line.StartsWith(figure, StringComparison.Ordinal))[figure.Length..^2],
            System.Globalization.CultureInfo.InvariantCulture
        ) / 1024;
}
