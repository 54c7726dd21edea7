using System.Text;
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
    [InlineData("Email,Status\none@example.org,Registered\ntwo@example.org,Drop/Delete")]
    [InlineData("Email,Status\none@example.org,Drop-in\ntwo@example.org,Web Drop")]
    [InlineData("Email,Role\none@example.org,Student\ntwo@example.org,Waitlist Student")]
    [InlineData("First Name,Last Name,Email Address,Essay\n,,,12-Mar-2027\nAttendee,1,one@example.org,90")]
    public void Only_the_person_who_takes_part_is_read(string file) =>
        Assert.Equal(
            "one@example.org",
            Assert.Single(RosterReader.Read(Encoding.UTF8.GetBytes(file)).People).Email.Text
        );

    [Theory]
    [InlineData("Name,Email,Guest name,Guest email\nOne,one@example.org,Two,two@example.org")]
    [InlineData("Guest name,Guest email,Buyer name,Buyer email\nOne,one@example.org,Two,two@example.org")]
    public void A_guest_comes_after_the_person_who_signs_up_and_before_a_buyer(string file)
    {
        var person = Assert.Single(RosterReader.Read(Encoding.UTF8.GetBytes(file)).People);

        Assert.Equal(("One", "one@example.org"), (person.Name, person.Email.Text));
    }
}
