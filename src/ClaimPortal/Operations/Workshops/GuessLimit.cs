using System.Collections.Concurrent;

namespace Minter.ClaimPortal.Operations.Workshops;

internal enum Guess
{
    Right,
    Wrong,

    /// <summary>This browser has used up its tries.</summary>
    TooMany,

    /// <summary>So many are guessing that this try was not looked at.</summary>
    Crowded,
}

/// <summary>
/// Limits the guessing of room codes on this node. It ignores IP addresses, since a room shares one. A browser gets a few wrong tries.
/// Against a guesser who discards cookies there is a second limit: after many wrong tries at a workshop, every typed code is delayed,
/// right or wrong. That bounds the rate of guessing and still lets the room in.
/// </summary>
internal sealed class GuessLimit(TimeProvider time)
{
    public const int WrongPerBrowser = 10;
    public const int WrongBeforeSlowing = 500;
    public const int MaxWaiting = 300;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<string, Tally> _tallies = new();

    public async Task<Guess> JudgeAsync(string slug, string browserHash, bool isRight)
    {
        var tally = _tallies.GetOrAdd(slug, _ => new());
        var (verdict, waits) = tally.Count(browserHash, isRight, time.GetUtcNow());
        if (waits)
        {
            // Not cancelled with the request, or hanging up would free the place.
            await Task.Delay(Wait, time);
            tally.Leave();
        }

        return verdict;
    }

    private sealed class Tally
    {
        private readonly Lock _lock = new();
        private readonly Dictionary<string, int> _wrongByBrowser = [];
        private DateTimeOffset _endsAt;
        private int _wrong;
        private int _waiting;

        public (Guess Verdict, bool Waits) Count(string browserHash, bool isRight, DateTimeOffset now)
        {
            lock (_lock)
            {
                if (now >= _endsAt || _endsAt > now + Window)
                {
                    _endsAt = now + Window;
                    _wrong = 0;
                    _wrongByBrowser.Clear();
                }

                var own = _wrongByBrowser.GetValueOrDefault(browserHash);
                var waits = _wrong >= WrongBeforeSlowing;
                if (own >= WrongPerBrowser || (waits && _waiting >= MaxWaiting))
                {
                    return (own >= WrongPerBrowser ? Guess.TooMany : Guess.Crowded, false);
                }

                _waiting += waits ? 1 : 0;
                if (!isRight)
                {
                    _wrongByBrowser[browserHash] = own + 1;
                    _wrong++;
                }

                return (isRight ? Guess.Right : Guess.Wrong, waits);
            }
        }

        public void Leave()
        {
            lock (_lock)
            {
                _waiting--;
            }
        }
    }
}
