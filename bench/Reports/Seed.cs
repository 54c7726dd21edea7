using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Bench.Reports;

/// <summary>
/// Ninety days of a large team, written by the ledger's own recorder. Every request picks its key and model at random,
/// which is the worst case for the tables of totals: they get nearly a row for each request.
/// </summary>
internal static class Seed
{
    public const int Keys = 10_000;
    public const int Requests = 1_000_000;

    private const int Batch = 20_000;
    private static readonly TimeSpan Span = TimeSpan.FromDays(90);

    /// <summary>Gives one of the keys.</summary>
    public static async Task<IssuedKey> WriteAsync(Database database, Workshop workshop, DateTimeOffset now)
    {
        var start = now - Span;
        var keys = Enumerable.Range(0, Keys).Select(number => NewKey(workshop, number, start)).ToList();
        await database.WriteAsync("seed", db => db.AddRangeAsync(keys.SelectMany(issued => new object[] { issued.Key, HolderOf(issued.Key) })));

        var (random, recorder) = (new Random(5), new UsageRecorder(database));
        foreach (var numbers in Enumerable.Range(0, Requests).Chunk(Batch))
        {
            var rows = Array.ConvertAll(numbers, number => NewRequest(workshop, keys[random.Next(Keys)].Key, start + (Span * ((double)number / Requests)), random));
            await database.WriteAsync("seed", db => recorder.RecordAsync(db, rows));
        }

        return keys[Keys / 2];
    }

    private static IssuedKey NewKey(Workshop workshop, int number, DateTimeOffset now)
    {
        var secret = KeySecret.Create(KeySecret.DefaultPrefix, "live");
        var key = new KeyRow
        {
            Id = SortableId.Next("key_", now),
            Workshop = workshop.Slug,
            Name = $"Member {number}",
            Prefix = KeySecret.DefaultPrefix,
            SecretHash = KeySecret.Hash(secret),
            Display = KeySecret.Mask(secret),
            FollowsBudget = true,
            CreatedAt = now,
            Version = 1,
        };
        return new(key, secret);
    }

    private static Attendee HolderOf(KeyRow key)
    {
        var attendee = new Attendee { KeyId = key.Id, Workshop = key.Workshop, Identity = $"{key.Id}@example.org", Provider = Attendee.RoomCode, FirstSeenAt = key.CreatedAt };
        attendee.Describe(attendee.Identity, key.Name);
        return attendee;
    }

    private static UsageRow NewRequest(Workshop workshop, KeyRow key, DateTimeOffset at, Random random)
    {
        var (model, input, output) = (workshop.Models[random.Next(workshop.Models.Count)], random.Next(50, 4000), random.Next(20, 800));
        var cost = model.CostNanos(new(input, output));
        return new()
        {
            Id = SortableId.Next("req_", at),
            Workshop = workshop.Slug,
            KeyId = key.Id,
            Model = model.Id,
            Endpoint = "chat",
            HeldAt = at,
            SettledAt = at.AddSeconds(2),
            HeldNanos = cost * 2,
            CostNanos = cost,
            InputTokens = input,
            OutputTokens = output,
            Outcome = random.Next(100) == 0 ? Outcome.Estimated : Outcome.Exact,
            UpstreamStatus = 200,
        };
    }
}
