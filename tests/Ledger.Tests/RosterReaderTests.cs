using System.Text;
using Minter.Ledger.Rosters;

namespace Minter.Tests.Ledger;

public sealed class RosterReaderTests
{
    private const string Plain = "email,name,group,budget\none@example.org,Zoë Müller,Red,2.5\ntwo@example.org,,,\n";

    [Theory]
    [InlineData(Plain)]
    [InlineData("```csv\nemail,name,group,budget\none@example.org,Zoë Müller,Red,２．５\ntwo@example.org,,,\n```\n")]
    [InlineData(
        "sep=;\r\nVorname;Name;E-Mail-Adresse;Gruppe;Budget (USD)\r\nZoë;Müller;one@example.org;Red;2,50\r\n;;two@example.org;;\r\n"
    )]
    [InlineData(
        "Class list, spring\nTeacher,boss@example.org\n\n,,\n\"Last name\",\"First name\",ID,\"Email address\",Groups,Limit\n"
            + "Müller,Zoë,7,one@example.org,Red,$2.50\n\n,,8,two@example.org\nTotal,,,,,2.5\n"
    )]
    [InlineData(
        "Student\tID\tSIS Login ID\tTeam\tBudget\tCredits\n  Points Possible\t\t\t\t\t10\n"
            + "Zoë\u00A0 Müller\t1\tone@example.org\tRed\t2.5\t3\n\t2\ttwo@example.org\n"
    )]
    [InlineData(
        "E-mail | Full Name | Parent email | Team name | Budget\n"
            + "Zoë <one@example.org> | Zoë Müller | p@example.org | Red | 2.5\nmailto:two@example.org\nTWO@example.org"
    )]
    [InlineData(
        "email,name,group,budget,notes\rone@example.org,\"Zoë\rMüller\",Red,\"2,5\",5\" tall\r"
            + "email,name,group,budget,notes\rtwo@example.org,,,,,,\r"
    )]
    public void A_class_is_read_the_same_however_it_was_saved(string text) =>
        AssertIsTheClass(RosterReader.Read(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("iso-8859-1", false)]
    public void And_in_any_usual_encoding(string name, bool isMarked) =>
        AssertIsTheClass(RosterReader.Read(Encoding.GetEncoding(name).GetBytes((isMarked ? "\uFEFF" : "") + Plain)));

    [Theory]
    [InlineData("", 0)]
    [InlineData("email,name\n", 0)]
    [InlineData("one@example.org\ntwo@example.org", 2)]
    public void A_file_may_be_empty_or_a_bare_list(string text, int count)
    {
        var reading = RosterReader.Read(Encoding.UTF8.GetBytes(text));

        Assert.Equal((0, count), (reading.Errors.Count, reading.People.Count));
    }

    [Theory]
    [InlineData("three@example.org,,,2,5", "Row 4: It has more cells")]
    [InlineData("three@example.org,,,\"1,500\"", "Row 4: \"1,500\" is ambiguous")]
    [InlineData("three@example.org,,,1.500", "Row 4: \"1.500\" is ambiguous")]
    [InlineData("three@example.org,,,5 €", "Row 4: \"5 €\" is in another currency")]
    [InlineData("\n,Someone,Red", "Row 5: It has no email")]
    [InlineData("three@example", "Row 4: \"three@example\" is not one email")]
    [InlineData("One+x@example.org,,Blue", "Row 4: \"One+x@example.org\" is the same mailbox as in row 2")]
    [InlineData("three@example.org,\"Open\nfour@example.org,Four\n", "Row 4: A quote")]
    [InlineData("three@example.org,\"Open\nfour@example.org,Four\"\n", "Row 4: A quote")]
    public void A_doubtful_row_is_named_with_its_cause(string row, string error) => AssertRefused(Plain + row, error);

    [Theory]
    [InlineData("email,group,team\na@example.org,1,2", "Row 1: \"group\" and \"team\" could each be the group")]
    [InlineData("Pupil,Parent\na@example.org,b@example.org", "Row 1: Several columns have addresses")]
    [InlineData("name,group\nSomeone,Red", "Row 1: No column has addresses")]
    [InlineData("a@example.org,Red", "Row 1: There is no header")]
    [InlineData("email;Budget (EUR)\na@example.org;2", "Row 1: The budget is in another currency")]
    [InlineData("PK\u0003\u0004", "This is a workbook")]
    public void And_so_is_a_doubtful_header(string text, string error) => AssertRefused(text, error);

    [Fact]
    public void Groups_that_are_spelt_almost_alike_get_a_note() =>
        Assert.StartsWith(
            "\"Red\" and \"Red.\" are two groups",
            Assert.Single(
                RosterReader.Read(Encoding.UTF8.GetBytes($"{Plain}c@example.org,,RED\nd@example.org,,Red.")).Notes
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public void Fifty_thousand_people_are_the_most()
    {
        var text =
            "email\n"
            + string.Concat(Enumerable.Range(0, RosterReader.MaxPeople).Select(number => $"a{number}@example.org\n"));

        Assert.Equal(RosterReader.MaxPeople, RosterReader.Read(Encoding.UTF8.GetBytes(text)).People.Count);
        AssertRefused($"{text}more@example.org", "Row 50002: A roster can have 50,000");
        AssertRefused(new string(' ', RosterReader.MaxBytes + 1), "The file is larger than 10 MB");
    }

    private static void AssertIsTheClass(RosterReading reading)
    {
        Assert.Empty(reading.Errors);
        Assert.Equal(
            [("one@example.org", "Zoë Müller", "Red", 2_500_000_000), ("two@example.org", null, null, null)],
            reading.People.Select(person => (person.Email.Text, person.Name, person.Group, person.BudgetNanos))
        );
    }

    private static void AssertRefused(string text, string error)
    {
        var reading = RosterReader.Read(Encoding.UTF8.GetBytes(text));
        Assert.StartsWith(error, Assert.Single(reading.Errors), StringComparison.Ordinal);
        Assert.Empty(reading.People);
    }
}
