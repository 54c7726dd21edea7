using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Support;

/// <summary>
/// Fills the record with keys and usage, by the ledger's own recorder, before a node starts on it. Every request picks its key and
/// model at random, which is the worst case for the tables of totals: they get nearly a row for each request.
/// </summary>
/// <param name="Span">Over how long, up to now, the requests are spread.</param>
public sealed record Seeding(int Keys, int Requests, TimeSpan Span)
{
    private const int Batch = 20_000;

    /// <summary>The same for every request, or else at random.</summary>
    public TokenCounts? Tokens { get; init; }

    /// <summary>Puts the keys into groups of this size. Those that fill no group are in none.</summary>
    public int? GroupSize { get; init; }

    /// <summary>Gives the keys, in no order.</summary>
    public async Task<IssuedKey[]> WriteAsync(LedgerOptions storage, Workshop workshop, DateTimeOffset now)
    {
        await using var services = new ServiceCollection().AddLedger(storage).BuildServiceProvider();
        var database = services.GetRequiredService<Database>();
        Directory.CreateDirectory(storage.DataDirectory);
        await database.MigrateAsync();

        var (start, random, recorder) = (now - Span, new Random(5), new UsageRecorder(database));
        var keys = Enumerable.Range(0, Keys).Select(number => NewKey(workshop, number, start)).ToArray();
        var groups = keys.Select(issued => issued.Key.GroupName)
            .OfType<string>()
            .Distinct()
            .Select(name => new GroupRow
            {
                Workshop = workshop.Slug,
                Folded = GroupRow.Fold(name),
                Name = name,
            });
        await database.WriteAsync("seed", db =>
            db.AddRangeAsync(
                keys.SelectMany(issued => new object[] { issued.Key, HolderOf(issued.Key) }).Concat(groups)
            )
        );
        foreach (var numbers in Enumerable.Range(0, Requests).Chunk(Batch))
        {
            var rows = Array.ConvertAll(numbers, number =>
                NewRequest(workshop, keys[random.Next(Keys)].Key, start + (Span * ((double)number / Requests)), random)
            );
            await database.WriteAsync("seed", db => recorder.RecordAsync(db, rows));
        }

        random.Shuffle(keys);
        return keys;
    }

    private IssuedKey NewKey(Workshop workshop, int number, DateTimeOffset now)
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
            GroupName = number / GroupSize < Keys / GroupSize ? $"Team {number / GroupSize}" : null,
            CreatedAt = now,
            Version = 1,
        };
        return new(key, secret);
    }

    private static Attendee HolderOf(KeyRow key)
    {
        var attendee = new Attendee
        {
            KeyId = key.Id,
            Workshop = key.Workshop,
            Identity = $"{key.Id}@example.org",
            Provider = Attendee.RoomCode,
            FirstSeenAt = key.CreatedAt,
        };
        attendee.Describe(attendee.Identity, key.Name);
        return attendee;
    }

    private UsageRow NewRequest(Workshop workshop, KeyRow key, DateTimeOffset at, Random random)
    {
        var model = workshop.Models[random.Next(workshop.Models.Count)];
        var (input, output) = Tokens is { } tokens
            ? (tokens.Input, tokens.Output)
            : (random.Next(50, 4000), random.Next(20, 800));
        var cost = model.CostNanos(new(input, output));
        return new()
        {
            Id = SortableId.Next("req_", at),
            Workshop = workshop.Slug,
            KeyId = key.Id,
            GroupName = key.GroupName,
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
