using Minter.Ledger.Refusals;

namespace Minter.Tests.Ledger;

public sealed class RefusalLogTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_cause_is_stored_and_an_upgrade_finds_it_in_the_message_of_a_providers_failure(Store store)
    {
        (string Code, string Message, string? Cause)[] cases =
        [
            (
                "upstream_account",
                "The key for api.example is wrong. Nothing was charged. Tell the organizer.",
                "The key for api.example is wrong."
            ),
            ("upstream_unavailable", "No answer in 0.5 s… or later. Try again.", "No answer in 0.5 s… or later."),
            ("upstream_unavailable", "No answer.", "No answer."),
            ("key_disabled", "This key is disabled. Ask the organizer.", null),
        ];
        await using var minter = await TestMinter.StartAsync(store);
        foreach (var (index, (code, message, cause)) in cases.Index())
        {
            minter
                .Get<RefusalLog>()
                .Add(
                    new()
                    {
                        Id = $"req_{index}",
                        Workshop = minter.Workshop.Slug,
                        KeyId = "key_1",
                        At = minter.Time.GetUtcNow(),
                        Code = code,
                        Message = message,
                        Cause = cause,
                    }
                );
        }

        async Task<IEnumerable<string?>> CausesAsync() =>
            (await minter.Get<RefusalLog>().RecentAsync("key_1")).Reverse().Select(row => row.Cause);

        Assert.Equal(cases.Select(each => each.Cause), await CausesAsync());
        await minter.UpgradeFromAsync("ClassesAndTeams");
        Assert.Equal(cases.Select(each => each.Cause), await CausesAsync());
    }
}
