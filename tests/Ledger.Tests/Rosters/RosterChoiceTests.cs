using Minter.Ledger.Rosters;
using static Minter.Tests.Ledger.Rosters.Readings;

namespace Minter.Tests.Ledger.Rosters;

public sealed class RosterChoiceTests
{
    private const string Marks = "Name,Email,,Budget (12),Checked in\nA,a@example.org,,,Yes\nB,b@example.org,,8,No";

    [Fact]
    public void The_columns_come_with_a_sample_and_their_role() =>
        Assert.Equal(
            [
                new(0, "Name", "A", RosterRole.Name),
                new(1, "Email", "a@example.org", RosterRole.Email),
                new(3, "Budget (12)", "8", null),
                new RosterColumn(4, "Checked in", "Yes", null),
            ],
            Read(Marks).Columns
        );

    [Theory]
    [InlineData(RosterRole.Budget, 3, "a|A; b|B||8")]
    [InlineData(RosterRole.Status, 4, "a|A")]
    [InlineData(RosterRole.Name, null, "a; b")]
    [InlineData(RosterRole.Group, 0, "a||A; b||B")]
    public void A_choice_is_never_doubted(RosterRole role, int? index, string people) =>
        AssertRead(Read(Marks, (role, index)), people);

    [Theory]
    [InlineData("email,group,team\na@example.org,1,2", 2, "a||2")]
    [InlineData("a@example.org,Red", 1, "a||Red")]
    public void It_mends_a_file_that_was_refused(string text, int group, string people)
    {
        Assert.NotEmpty(Read(text).Errors);
        Assert.Contains(Read(text).Columns, column => column.Index == group);
        AssertRead(Read(text, (RosterRole.Group, group)), people);
    }

    [Fact]
    public void Parts_of_a_name_that_were_chosen_win_over_a_whole_one_that_was_guessed() =>
        AssertRead(
            Read("email,name,x,y\na@example.org,Buyer,Attendee,A", (RosterRole.FirstName, 2), (RosterRole.LastName, 3)),
            "a|Attendee A"
        );

    [Fact]
    public void A_choice_that_cannot_be_followed_is_refused()
    {
        AssertRefused(
            Read(Marks, (RosterRole.Name, 0), (RosterRole.Group, 0)),
            "\"Name\" is chosen for both the name and the group"
        );
        AssertRefused(Read(Marks, (RosterRole.Email, null)), "No column is chosen for the email");
        Assert.All([-1, 2, 5], index => AssertRefused(Read(Marks, (RosterRole.Budget, index)), "is not in the file"));
    }
}
