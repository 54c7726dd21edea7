using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

/// <summary>Every name and address of the person holds <see cref="Mark"/>, and the stores' real files are searched for it.</summary>
public sealed class ErasureTests
{
    private const string Mark = "quillfen";
    private const string Email = $"{Mark}@example.org";
    private const Remains Always = Remains.Copies | Remains.OtherServices;

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task No_file_holds_an_erased_attendee_and_calls_go_on_meanwhile(Store store)
    {
        using var redis = store == Store.Shared ? await PrivateRedis.StartAsync("--rdbcompression", "no") : null;
        await using var minter = await TestMinter.StartAsync(new TestSetup { Store = store, Redis = redis?.Url });
        const string Typo = $"{Mark}@exmaple.org";
        var others = Enumerable.Range(0, 300).Select(number => $"attendee{number}@example.org,Attendee {number}");
        await minter.PutRosterAsync($"email,name\n{Typo},Zed Quillfen\n{string.Join('\n', others)}");
        var bystander = (await minter.ClaimAsync("attendee1@example.org")).Key;
        var key = (await minter.ClaimAsync(Typo)).Key;
        var keyId = (await minter.AttendeeAsync(Typo)).KeyId;
        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", $"\"{Mark}\"", StringComparison.Ordinal));
        await minter.CallAsync(key, $$"""{"{{Mark}}":1,{{Http.Hello[1..]}}""");
        await AddMailedCodeAsync(minter, Typo);
        await minter.Get<EmailCorrection>().CorrectAsync(minter.Workshop, keyId, Email, "test");
        await AddMailedCodeAsync(minter, Email);
        if (redis is not null)
        {
            await redis.CommandAsync("save");
            await TestStorage.RunAsync(minter.Storage.Postgres!, "ANALYZE");
        }

        Assert.NotEmpty(await FilesWithMarkAsync(minter, redis));
        var spentBefore = (await minter.SettledAsync()).SpentNanos;

        var erasing = minter.Get<Erasure>().EraseAsync(minter.Workshop, keyId, "test");
        var calls = 0;
        do
        {
            Assert.Equal("ok", await minter.CallAsync(bystander));
            calls++;
        } while (!erasing.IsCompleted);

        var remains = (await erasing)!.Remains;
        Assert.Equal(Always | (store == Store.Shared ? Remains.PostgresLog : 0), remains & ~Remains.FilesForNow);

        // The tests share a PostgreSQL, where another's long transaction can postpone the rewrite.
        if (remains.HasFlag(Remains.FilesForNow))
        {
            await Eventually.TrueAsync(async () =>
                await minter.Get<Ledger.Upkeep.Scrubber>().ScrubAsync() is (ScrubResult.Done, ScrubResult.Done)
            );
        }

        Assert.Empty(await FilesWithMarkAsync(minter, redis));
        Assert.Equal(spentBefore + (calls * 210_000L), (await minter.SettledAsync()).SpentNanos);
        Assert.Equal("ok", await minter.CallAsync(key));
        Assert.NotNull((await minter.ClaimAsync("attendee2@example.org")).Key);
    }

    [Fact]
    public async Task A_revoked_key_that_was_made_by_hand_is_erased_and_a_repeat_does_not_bring_it_back()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        using var script = minter.Client(TestMinter.AdminKey);
        script.DefaultRequestHeaders.Add("Idempotency-Key", "once");
        const string Fields = $$"""{"workshop":"lab","name":"Zed {{Mark}}","key_prefix":"{{Mark}}"}""";
        (await script.PostAsync("/api/v1/keys", Http.Json(Fields))).EnsureSuccessStatusCode();
        var id = (await minter.RowsAsync<Ledger.Keys.KeyRow>()).Single().Id;
        (await script.DeleteAsync($"/api/v1/keys/{id}")).EnsureSuccessStatusCode();

        var page = await organizer.PressAsync($"{Room.Dashboard}/keys/{id}", "Erase personal data");

        Assert.Equal("Erased key", page.Of("h1"));
        Assert.Contains("Backups, and files that were exported", page.Feedback);
        Assert.False((await script.PostAsync("/api/v1/keys", Http.Json(Fields))).IsSuccessStatusCode);
        Assert.DoesNotContain(Mark, (await organizer.OpenAsync($"{Room.Dashboard}/attendees.csv")).Html);
        Assert.Empty(await FilesWithMarkAsync(minter, null));
        Assert.Null(await minter.Get<Erasure>().EraseAsync(minter.Workshop, id, "test"));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_backup_that_is_reading_postpones_the_files_and_the_next_start_finishes(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await minter.ClaimAsync(Email);
        var keyId = (await minter.AttendeeAsync(Email)).KeyId;

        var result = await minter
            .Get<Database>()
            .ReadAsync(async db =>
            {
                await db.Database.OpenConnectionAsync();
                await db.Database.ExecuteSqlRawAsync(
                    store == Store.Shared ? "BEGIN ISOLATION LEVEL REPEATABLE READ" : "BEGIN"
                );
                await db.Set<ServerSetting>().CountAsync();
                var erased = await minter.Get<Erasure>().EraseAsync(minter.Workshop, keyId, "test");
                await db.Database.ExecuteSqlRawAsync("ROLLBACK");
                return erased!;
            });

        Assert.Contains("tries again every minute", result.Sentences.First());
        Assert.NotEmpty(await FilesWithMarkAsync(minter, null));
        Assert.DoesNotContain(await minter.RowsAsync<ServerSetting>(), due =>
            store == Store.Embedded && due.Name.Contains("store")
        );
        await minter.RestartAsync();
        await Eventually.TrueAsync(async () => await minter.RowsAsync<ServerSetting>() is []);
        Assert.Empty(await FilesWithMarkAsync(minter, null));
    }

    [Fact]
    public async Task A_redis_that_refuses_to_rewrite_is_named()
    {
        using var redis = await PrivateRedis.StartAsync("--rename-command", "BGREWRITEAOF", "");
        await using var minter = await TestMinter.StartAsync(new TestSetup { Store = Store.Shared, Redis = redis.Url });
        var issued = await minter.IssueKeyAsync();

        var result = await minter.Get<Erasure>().EraseAsync(minter.Workshop, issued.Key.Id, "test");

        Assert.Contains(result!.Sentences, sentence => sentence.Contains("stays in Redis's files"));
        Assert.Equal("ok", await minter.CallAsync(issued.Secret));
    }

    [Fact]
    public async Task Another_workshop_and_a_group_with_their_name_are_named()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.PutRosterAsync($"email,name,group\n{Email},Zed Quill,Team Zed Quill");
        await minter.ClaimAsync(Email);
        var elsewhere = new Ledger.Rosters.RosterRow("other", Email, Email, null, null, null);
        await minter.Get<Database>().WriteAsync("test", db => Task.FromResult(db.Add(elsewhere)));

        var result = await minter
            .Get<Erasure>()
            .EraseAsync(minter.Workshop, (await minter.AttendeeAsync(Email)).KeyId, "test");

        Assert.Equal(Always | Remains.OtherWorkshop | Remains.GroupName, result!.Remains);
    }

    [Fact]
    public async Task A_classmate_whose_address_was_claimed_first_stays_on_the_roster()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.PutRosterAsync($"email\n{Email}\nclassmate@example.org");
        await minter.ClaimAsync("classmate@example.org");
        var keyId = (await minter.AttendeeAsync("classmate@example.org")).KeyId;
        await minter.Get<EmailCorrection>().CorrectAsync(minter.Workshop, keyId, Email, "test");

        var result = await minter.Get<Erasure>().EraseAsync(minter.Workshop, keyId, "test");

        Assert.Equal(Always | Remains.EarlierAddress, result!.Remains);
        Assert.Empty(await FilesWithMarkAsync(minter, null));
        Assert.NotNull((await minter.ClaimAsync("classmate@example.org")).Key);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task An_upgrade_finishes_the_erasures_of_an_earlier_release(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = (await minter.ClaimAsync("ann@example.org")).Key;
        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", $"\"{Mark}\"", StringComparison.Ordinal));
        await Eventually.TrueAsync(async () => await minter.RowsAsync<Ledger.Refusals.RefusalRow>() is [_]);
        await minter
            .Get<Database>()
            .WriteAsync("test", db => db.Database.ExecuteSqlRawAsync("UPDATE attendees SET erased_at = 1"));
        Assert.NotEmpty(await FilesWithMarkAsync(minter, null));

        await minter.UpgradeFromAsync("CausesAndLimitDates");

        await Eventually.TrueAsync(async () => await minter.RowsAsync<ServerSetting>() is []);
        Assert.Empty(await FilesWithMarkAsync(minter, null));
    }

    private static async Task AddMailedCodeAsync(TestMinter minter, string email) =>
        await minter
            .Get<Database>()
            .WriteAsync("test", async db => await db.AddAsync(
                    new MailedCode
                    {
                        Id = Guid.NewGuid().ToString("N"),
                        Workshop = "lab",
                        Mailbox = minter.Get<KeyVault>().Tombstone("lab", email),
                        Email = email,
                        ExpiresAt = minter.Time.GetUtcNow().AddMinutes(10),
                    }
                ));

    /// <summary>Another process searches, since closing a file in this one would drop SQLite's locks on it.</summary>
    private static async Task<string> FilesWithMarkAsync(TestMinter minter, PrivateRedis? redis)
    {
        List<string> folders = [minter.Storage.Folder, .. redis is null ? [] : new[] { redis.Folder }];
        if (minter.Storage.Postgres is { } postgres)
        {
            await TestStorage.RunAsync(postgres, "CHECKPOINT");
            FormattableString query = $"""
                SELECT current_setting('data_directory') || '/base/' || oid AS "Value" FROM pg_database WHERE datname = current_database()
                """;
            folders.AddRange(
                await minter.Get<Database>().ReadAsync(db => db.Database.SqlQuery<string>(query).ToListAsync())
            );
        }

        return (
            await RunningProgram.RunAsync("/", "sh", ["-c", $"grep -rils {Mark} \"$@\" || true", "sh", .. folders])
        ).Trim();
    }
}
