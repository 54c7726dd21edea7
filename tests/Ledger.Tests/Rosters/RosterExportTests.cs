using System.Text;
using Minter.Ledger.Rosters;
using static Minter.Tests.Ledger.Rosters.Readings;

namespace Minter.Tests.Ledger.Rosters;

public sealed class RosterExportTests
{
    private const string Both = "a|Attendee A; b|Attendee B";
    private const string First = "a|Attendee A";
    private const string Canvas = "Student,ID,SIS Login ID,Section,";
    private const string CanvasPeople = "Attendee A,1,a@example.org,S,9.00\nAttendee B,2,b@example.org,S,8.00\n";

    /// <summary>The system, its file, the people and a part of a note.</summary>
    public static TheoryData<string, string, string, string?> Layouts =>
        new()
        {
            {
                "Luma",
                "guest_id,name,email,approval_status,checked_in_at\n1,Attendee A,a@example.org,approved,\n2,B,b@example.org,declined,\n"
                    + "3,C,c@example.org,invited,\n4,D,d@example.org,waitlist,",
                First,
                "3 people are left out"
            },
            {
                "Eventbrite",
                "Order #,First Name,Last Name,Email,Attendee #,Attendee Status\n1,Attendee,A,a@example.org,11,Checked In\n"
                    + "2,Attendee,B,b@example.org,12,Not Attending",
                First,
                "1 with \"Not Attending\" under \"Attendee Status\" (row 3)"
            },
            {
                "Eventbrite, attendees",
                "Order ID,Buyer first name,Buyer email,Attendee first name,Attendee last name,Attendee email\n"
                    + "1,Buyer,z@example.org,Attendee,A,a@example.org\n1,Buyer,z@example.org,Attendee,B,b@example.org\nTOTALS,,,,,",
                Both,
                "Passed over: row 4"
            },
            {
                "Eventbrite, one buyer",
                "Order #,Name,Email\n1,Attendee A,a@example.org\n1,Attendee B,a@example.org",
                First,
                "row 3 is left out"
            },
            {
                "Eventbrite, bought again",
                "Order #,Name,Email,Status\n1,Attendee A,a@example.org,Attending\n2,Attendee A,a@example.org,Refunded",
                First,
                null
            },
            {
                "pretix",
                "Order code,Status,Email,Attendee name,Attendee email,State\nX,paid,z@example.org,Attendee A,a@example.org,NY\n"
                    + "Y,paid,b@example.org,Attendee B,,NO\nZ,canceled,c@example.org,C,,",
                Both,
                "no address in row 3, so the buyer's is taken"
            },
            {
                "two statuses",
                "Order id,Order status,Ticket status,Name,Email\n1,Complete,Valid,Attendee A,a@example.org\n"
                    + "2,Cancelled,Valid,B,b@example.org\n3,Complete,Void,C,c@example.org",
                First,
                "2 people are left out"
            },
            {
                "buyers only",
                "Order id,Buyer name,Buyer email\n1,Attendee A,a@example.org",
                First,
                "bought by another"
            },
            {
                "Zoom",
                "Attendee Report\nHost Details\nAttended,User Name,Email\nYes,Host,z@example.org\nAttendee Details\n"
                    + "Attended,First Name,Last Name,Email,Approval Status\n"
                    + "No,Attendee,A,a@example.org,approved\nNo,B,B,b@example.org,denied",
                First,
                "Passed over"
            },
            {
                "Meetup",
                "Name\tRSVP\tRSVPed on\tEmail\nAttendee A\tYes\t\ta@example.org\nB\tNo\t\t",
                First,
                "1 person is left out"
            },
            {
                "Brightspace",
                "Username,Last Name,First Name,End-of-Line Indicator\n#a@example.org,A,Attendee,#\n#b@example.org,B,Attendee,#",
                Both,
                null
            },
            {
                "Canvas, marks",
                $"{Canvas}Budget (12)\n  Points Possible,,,,10.00\n{CanvasPeople}",
                Both,
                "\"Budget (12)\" looks like marks"
            },
            { "Canvas, a limit", $"{Canvas}Limit (12)\n{CanvasPeople}", Both, "is not taken for money" },
            { "Canvas, a team", $"{Canvas}Team (12)\n{CanvasPeople}", Both, "is not taken for the group" },
            {
                "Canvas, posting",
                $"{Canvas}Lab (12)\n,,,,Manual Posting\n  Points Possible,,,,10.00\n{CanvasPeople}",
                Both,
                "row 2"
            },
            { "Canvas, test student", $"{Canvas}Lab (12)\n{CanvasPeople}\"Student, Test\",3,0a1b2c,S,", Both, "row 4" },
            {
                "Blackboard",
                "Last Name,First Name,Username,Availability,Budget [Total Pts: 10 Score] |77\nA,Attendee,a@example.org,Yes,9\n"
                    + "B,Attendee,b@example.org,No,8\nT_PreviewUser,T,t_previewuser,Yes,",
                First,
                "looks like marks"
            },
            {
                "Classroom",
                "Last Name,First Name,Email Address,Budget\nDate,,,1-Nov\nPoints,,,100\nA,Attendee,a@example.org,95",
                First,
                "looks like marks"
            },
            {
                "Moodle, grades",
                "Name,Email address,Budget (Real),Course total (Real)\nAttendee A,a@example.org,9.00,9.00",
                First,
                "looks like marks"
            },
            {
                "Moodle, groups",
                "Email address,Groups\na@example.org,\"Lab 1, Blue\"",
                "a||Lab 1, Blue",
                "one group only"
            },
            {
                "a paragraph",
                "Timestamp,Email,Name,Idea\n1,a@example.org,Attendee A,\"A bot, or so.\nI am @a, or\nc@example.org, d@example.org\"\n"
                    + "2,b@example.org,Attendee B,",
                Both,
                null
            },
            {
                "sent twice",
                "Timestamp,Email,Name\n1,a@example.org,A\n2,b@example.org,Attendee B\n3,a@example.org,Attendee A",
                Both,
                "row 4 replaces row 2"
            },
            {
                "taken back",
                "Timestamp,Email,RSVP\n1,a@example.org,Yes\n2,b@example.org,No\n3,a@example.org,No\n4,b@example.org,Yes",
                "b",
                "1 person"
            },
            {
                "a question",
                "Sygnatura czasowa,Email,Name,Budget\n2026-11-01 10:00:00,a@example.org,Attendee A,500",
                First,
                "gave themselves"
            },
            { "a form with budgets", "Timestamp,Email,Budget,budget_usd\n1,a@example.org,500,2", "a|||2", null },
            {
                "Microsoft Forms",
                "ID,Completion time,Email,Name,Name2,Where can we write to you?\n1,,anonymous,,Attendee A,a@example.org",
                First,
                null
            },
            {
                "an unknown system",
                "Email,Seat,Limit\na@example.org,7,3",
                "a|||3",
                "\"Limit\" is taken for each person's budget"
            },
            { "a comment", "email\na@example.org\n#b@example.org", "a", "Passed over: row 3" },
            { "header last", "a@example.org,Attendee A\nb@example.org,Attendee B\nemail,name", Both, null },
            {
                "header between",
                "a@example.org,A\nemail,name\nf@example.org,F\ng@example.org,G",
                "a|A; f|F; g|G",
                null
            },
            {
                "a title",
                "Owner,z@example.org\nname,email\nAttendee A,a@example.org\nAttendee B,b@example.org",
                Both,
                "Passed over: row 1"
            },
            {
                "Minter, earlier",
                "\uFEFFemail,name,group,budget,claimed\r\n\"'-a@example.org\",\"'=A;'@b\",\"'+Plus\",12.125,no\r\n",
                "-a|=A;@b|+Plus|12.125",
                null
            },
            {
                "Minter",
                "email,name,group,budget_usd,claimed,state\na@example.org,,'+Plus,12.1250,yes,revoked\nb@example.org,,,,no,",
                "a||+Plus|12.125; b",
                null
            },
        };

    [Theory]
    [MemberData(nameof(Layouts))]
    public void An_export_is_read_as_it_comes_and_the_same_with_its_guesses_chosen(
        string system,
        string text,
        string people,
        string? note
    )
    {
        var reading = Read(text);
        Assert.True(reading.Errors.Count == 0, $"{system}: {string.Join(' ', reading.Errors)}");
        AssertRead(reading, people, note);

        var guesses = Enum.GetValues<RosterRole>()
            .Select(role => (role, reading.Columns.SingleOrDefault(column => column.Role == role)?.Index));
        AssertRead(Read(text, [.. guesses]), people);
    }

    [Fact]
    public void So_are_the_shared_layouts_where_they_are_at_hand()
    {
        const string Two = "one|One Test; two|Two Test";
        const string Graded = "one|Test, One; two|Test, Two";
        (string File, string People, string? Note)[] layouts =
        [
            ("brightspace-username-is-email", Two, null),
            ("canvas-gradebook-assignment-budget", Graded, "not taken for money"),
            ("canvas-gradebook-manual-posting", Graded, "Manual Posting"),
            ("canvas-gradebook-test-student", Graded, "Student, Test"),
            ("eventbrite-attendees", Two, "TOTALS"),
            ("eventbrite-classic", Two, null),
            ("eventbrite-not-attending", "one|One Test", "1 person is left out"),
            ("google-forms-paragraph", Two, null),
            ("google-forms-sent-twice", "one|one test; two|Two Test", "row 4 replaces row 2"),
            ("luma-all-guests", "one|One Test", "3 people are left out"),
            (
                "moodle-participants-two-groups",
                "one|One Test|Lab A, Red; two|Two Test|Lab B, Red; three|Three Test|Red",
                "one group only"
            ),
        ];
        if (TestEnvironment.Shared is { } shared)
        {
            foreach (var (file, people, note) in layouts)
            {
                AssertRead(
                    RosterReader.Read(File.ReadAllBytes(Path.Combine(shared, "reference", "rosters", $"{file}.csv"))),
                    people,
                    note
                );
            }
        }
    }

    [Theory]
    [InlineData("Status", "Cancelled by host")]
    [InlineData("Payment status", "Refunded")]
    [InlineData("Enrollment Status", "Dropped")]
    [InlineData("Status", "Withdrawn (W)")]
    [InlineData("State", "Inactive")]
    [InlineData("approval_status", "pending_approval")]
    [InlineData("Status", "Storniert")]
    [InlineData("Statut", "Annulé")]
    [InlineData("Estado", "Lista de espera")]
    [InlineData("Will you attend?", "\"No, sorry\"")]
    [InlineData("Cancelled", "TRUE")]
    public void A_status_leaves_someone_out(string header, string value) =>
        AssertRead(Read($"email,{header}\na@example.org,\nb@example.org,{value}"), "a", "1 person is left out");

    [Theory]
    [InlineData("Checked in", "No", null)]
    [InlineData("Check-in status", "No", "leaves nobody out")]
    [InlineData("Status", "Not checked in", null)]
    [InlineData("Status", "Partially refunded", null)]
    [InlineData("State", "N", null)]
    [InlineData("Cancelled", "No", null)]
    [InlineData("Status", "Auditor", "does not know: 1 with \"Auditor\"")]
    [InlineData("Status", "0", "does not know")]
    public void Other_columns_and_values_do_not(string header, string value, string? note) =>
        AssertRead(Read($"email,{header}\na@example.org,{value}"), "a", note);

    [Theory]
    [InlineData("email,status\na@example.org,declined", "Nobody would be on the roster. 1 person is left out")]
    [InlineData("email,name\nTotal,0", "Nobody would be on the roster")]
    [InlineData("Teacher,z@example.org\nname,email", "Nobody would be on the roster")]
    [InlineData(
        "Timestamp,email,budget_usd\n1,a@example.org,1\n2,a@example.org,2",
        "Row 3: \"a@example.org\" is the same mailbox"
    )]
    [InlineData("email,name,group,budget,claimed\na@example.org,,,1.500,no", "is ambiguous")]
    [InlineData("email,budget_usd\na@example.org,12.125", "is ambiguous")]
    [InlineData("email,group\na@example.org,#N/A", "the error of a formula")]
    [InlineData("name,email\n\"A,a@example.org\nB\",b@example.org", "Row 2: A quote")]
    [InlineData("email,\"name\na@example.org,A\"\n", "Row 1: A quote")]
    [InlineData("Email,Parent email\n,z@example.org", "Row 2: It has no email")]
    public void What_would_be_a_guess_or_lift_the_roster_is_refused(string text, string error) =>
        AssertRefused(Read(text), error);

    [Fact]
    public void A_long_sheet_with_its_header_last_is_read_and_its_notes_are_short()
    {
        var rows = Enumerable
            .Range(0, 2_000)
            .Select(number => $"a{number}@example.org;2,5;{(number % 2 == 0 ? "active" : "dropped")}\n");

        var reading = Read($"{string.Concat(rows)}email;budget;status");

        Assert.Equal(1_000, reading.People.Count(person => person.BudgetNanos == 2_500_000_000));
        Assert.EndsWith("(rows 2, 4, 6, 8, 10 and 995 more).", Assert.Single(reading.Notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(",", 9_000_000, "Row 2: It is longer than 1,500,000 characters")]
    [InlineData("\"\n\",", 2_000_000, "Row 2: It is longer than 1,500,000 characters")]
    [InlineData("1,", 5_001, "Row 2: A roster can have 5,000 columns")]
    [InlineData("\n", 9_000_000, "more than 1,048,576 rows")]
    [InlineData("#\n", 100_000, "100,000 rows")]
    public void A_file_beyond_the_limits_is_refused_before_it_fills_the_memory(string piece, int times, string error)
    {
        var file = Encoding.UTF8.GetBytes(new StringBuilder("email\n").Insert(6, piece, times).ToString());
        var before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused(RosterReader.Read(file), error);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200 << 20);
    }

    [Fact]
    public void A_gradebook_of_a_thousand_columns_is_read()
    {
        var marks = string.Concat(Enumerable.Range(0, 1_000).Select(number => $",{number}"));

        AssertRead(Read($"email{marks}\na@example.org{marks}"), "a", "and 980 more");
    }
}
