using System.Net;
using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class CrowdTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_thousand_simultaneous_claims_from_one_address_for_300_places_give_300_keys(Store store)
    {
        await using var minter = await TestMinter.StartAsync(new TestSetup
        {
            Store = store,
            Workshop = workshop => workshop with { MaxKeys = 300 },

            // Without the long timeout of other tests, which would hide a wait for a connection.
            Ledger = options => options with { Postgres = options.Postgres?.Split('?')[0] },
        });
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        var code = await minter.RoomCodeAsync();
        var visitors = Enumerable
            .Range(0, 1000)
            .Select(index => (index % 2 == 0 ? minter : second ?? minter).Visit())
            .ToList();
        var forms = await Task.WhenAll(visitors.Select(visitor => visitor.OpenAsync(Room.ClaimPage)));
        Assert.All(forms, form => Assert.Contains("300 of 300 keys left", form.Text));

        var answers = await Task.WhenAll(
            visitors.Select(
                (visitor, index) =>
                    visitor.PressAsync(
                        forms[index],
                        "Get my key",
                        ("email", $"attendee{index}@example.org"),
                        ("code", code)
                    )
            )
        );

        visitors.ForEach(visitor => visitor.Dispose());
        Assert.Equal(300, answers.Select(answer => answer.Key).OfType<string>().Distinct().Count());
        Assert.All(answers.Where(answer => answer.Key is null), answer =>
            Assert.True(
                answer.Status == HttpStatusCode.Conflict
                    && answer.Text.Contains("Every key has been claimed", StringComparison.Ordinal),
                answer.Text
            )
        );
        Assert.Equal(700, answers.Count(answer => answer.Key is null));
        Assert.Equal(300, await minter.KeyCountAsync());
        Assert.Equal(300, (await minter.RowsAsync<Attendee>()).Count);
    }
}
