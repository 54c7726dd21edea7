using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Dashboard;

public sealed class SearchTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_name_is_found_by_its_words_in_any_order_and_with_any_apostrophe(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        (string Name, string[] Typed)[] people =
        [
            ("Siobhán O’Brien", ["o'brien", "O'Brien, Siobhan", "brien siobhán"]),
            ("Luc D'Arcy", ["d’arcy", "dʼarcy luc"]),
            (
                "Mary Jane Watson-Parker",
                ["mary watson", "Parker, Mary", "watson  jane mary", "M. Parker", "Watson,Mary"]
            ),
            ("Núñez, José", ["jose nunez"]),
        ];
        foreach (var (index, (name, _)) in people.Index())
        {
            await minter.ClaimAsync($"{index}@example.org", ("name", name));
        }

        async Task<List<string>> FindAsync(string typed) =>
            (await organizer.OpenAsync($"{Room.Dashboard}?q={Uri.EscapeDataString(typed)}")).All(".who a");

        foreach (var (name, typed) in people.SelectMany(person => person.Typed.Select(typed => (person.Name, typed))))
        {
            Assert.Equal((typed, name), (typed, string.Join('|', await FindAsync(typed))));
        }

        foreach (var typed in new[] { "mary brien", "( [", "\\ ^ $", string.Join(' ', Enumerable.Repeat("ß", 100)) })
        {
            Assert.Contains(
                "Nothing matches",
                (await organizer.OpenAsync($"{Room.Dashboard}?q={Uri.EscapeDataString(typed)}")).Text
            );
        }
    }
}
