using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Minter.Bench.Fuzz;

public static class Fuzzer
{
    /// <summary>Each makes one case from the random numbers, and throws if the parser gets it wrong. The tests run a few of each.</summary>
    public static IReadOnlyDictionary<string, Action<Random>> Targets { get; } =
        new Dictionary<string, Action<Random>>
        {
            ["requests"] = RequestFuzz.Run,
            ["replies"] = ReplyFuzz.Run,
            ["recordings"] = AudioFuzz.RunRecording,
            ["uploads"] = AudioFuzz.RunUpload,
            ["journal"] = JournalFuzz.Run,
            ["workshop-values"] = WorkshopFuzz.RunValues,
            ["workshop-files"] = WorkshopFuzz.RunFile,
            ["rosters"] = RosterFuzz.Run,
        };

    /// <summary>Throws at the first case that fails or hangs, and says how to run it alone.</summary>
    public static async Task RunAsync(string target, int firstSeed, int cases)
    {
        foreach (var seed in Enumerable.Range(firstSeed, cases))
        {
            try
            {
                await Task.Run(() => Targets[target](new(seed))).WaitAsync(Eventually.Deadline);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException(
                    $"Repeat this with: bench/run-fuzz --only {target} --seed {seed} --cases 1",
                    failure
                );
            }
        }
    }

    internal static void Require(
        [DoesNotReturnIf(false)] bool holds,
        object? input = null,
        [CallerArgumentExpression(nameof(holds))] string rule = ""
    )
    {
        if (!holds)
        {
            throw new InvalidOperationException($"Not true: {rule}. {input}");
        }
    }

    internal static T Pick<T>(this Random random, params IReadOnlyList<T> choices) =>
        choices[random.Next(choices.Count)];

    /// <summary>Up to four times: cuts a piece out, repeats one, or puts in one of <paramref name="pieces"/>.</summary>
    internal static T[] Mutate<T>(this Random random, T[] sound, IReadOnlyList<T[]> pieces)
    {
        for (var edits = random.Next(1, 5); edits > 0; edits--)
        {
            var from = random.Next(sound.Length + 1);
            var to = Math.Min(sound.Length, from + random.Next(random.Pick(2, 4, 40)));
            T[] middle = random.Next(4) switch
            {
                0 => [],
                1 => [.. Enumerable.Repeat(sound[from..to], random.Pick(2, 3, 300)).SelectMany(piece => piece)],
                2 => [.. random.Pick(pieces), .. sound[from..to]],
                _ => random.Pick(pieces),
            };
            sound = [.. sound[..from], .. middle, .. sound[to..]];
        }

        return sound;
    }
}
