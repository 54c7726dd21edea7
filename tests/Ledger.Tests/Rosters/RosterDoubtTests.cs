using Minter.Ledger.Rosters;

namespace Minter.Tests.Ledger.Rosters;

public sealed class RosterDoubtTests
{
    [Fact]
    public void Someone_who_is_both_enrolled_and_dropped_is_kept_with_a_note()
    {
        var reading = RosterReader.Read("email,status\none@example.org,Enrolled\none@example.org,Dropped"u8);

        Assert.Single(reading.People);
        Assert.Contains(reading.Notes, note =>
            note.Contains("Dropped", StringComparison.Ordinal) && note.Contains("row 3", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("Name,Email,Guest name,Guest email\nOne,one@example.org,Two,two@example.org")]
    [InlineData("Guest name,Guest email,Buyer name,Buyer email\nOne,one@example.org,Two,two@example.org")]
    public void A_guest_comes_after_the_person_who_signs_up_and_before_a_buyer(string file)
    {
        var person = Assert.Single(RosterReader.Read(System.Text.Encoding.UTF8.GetBytes(file)).People);

        Assert.Equal(("One", "one@example.org"), (person.Name, person.Email.Text));
    }
}
