namespace Minter.Ledger.People;

/// <summary>Whose budget a call draws on, in the order of checking. Stored by number.</summary>
public enum Payer
{
    Key = 0,
    Group = 1,
    Workshop = 2,
}
