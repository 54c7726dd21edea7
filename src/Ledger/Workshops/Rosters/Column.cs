using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

/// <summary>A column's header, and what one pass over its cells shows.</summary>
internal sealed class Column(int index, string header)
{
    private const int SampleLength = 40;

    public int Index => index;

    public string Header => header;

    public string Word { get; } = Headers.WordOf(header);

    public HeaderMeaning? Meaning { get; } = Headers.MeaningOf(header);

    public string Sample { get; private set; } = "";

    public bool HasLetters { get; private set; }

    /// <summary>"Student" or "Attendee" may head numbers instead of names.</summary>
    public bool HasIds =>
        Meaning?.Role is RosterRole.Name
        && Word is not "name"
        && !HasLetters
        && Sample is not ""
        && Sample.All(char.IsAsciiDigit);

    public int Addresses { get; private set; }

    /// <summary>Those with a # before them, as Brightspace writes user names.</summary>
    public int MarkedAddresses { get; private set; }

    /// <summary>Equal for two columns that have the same addresses in the same rows.</summary>
    public int AddressHash { get; private set; }

    public bool HasKnownStatus { get; private set; }

    public bool LeavesSomeoneOut { get; private set; }

    public bool IsEmpty => header is "" && Sample is "";

    /// <summary>For a message.</summary>
    public string Title => header is "" ? $"Column {index + 1}" : Quote.Of(header);

    private bool MayBeStatus => Meaning?.Role is RosterRole.Status || Word.Contains("status", StringComparison.Ordinal);

    public void See(int row, string cell)
    {
        if (cell is "")
        {
            return;
        }

        Sample = Sample is "" ? Quote.Bare(cell, SampleLength) : Sample;
        HasLetters = HasLetters || cell.Any(char.IsLetter);
        if (CellText.IsAddress(cell))
        {
            Addresses++;
            MarkedAddresses += cell[0] is '#' ? 1 : 0;
            AddressHash = HashCode.Combine(AddressHash, row, cell.ToUpperInvariant());
        }
        else if (!LeavesSomeoneOut && MayBeStatus)
        {
            var standing = Statuses.Of(Word, cell);
            HasKnownStatus |= standing is not Standing.Unknown;
            LeavesSomeoneOut = standing is Standing.Out;
        }
    }
}
