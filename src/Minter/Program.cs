using System.Globalization;
using Minter;
using Minter.Commands;

// Amounts and times print the same on every machine.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
return await MinterCommand.RunAsync(args, Terminal.OfThisProcess());
